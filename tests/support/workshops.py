"""Random two-unit systems of the kind that papers have: a few failure modes, and one server.

Each mode starts a short course of activities, such as an inspection and then a repair or a
replacement. If the other unit fails meanwhile, the system is down until that course is over.
"""

import random

CLOCKS = ["g", "h", "f", "r", "w"]
LETTERS = ["theta", "eta", "beta", "gamma", "xi"]


def workshop(seed):
    rng = random.Random(seed)
    names = CLOCKS[: rng.randint(3, 5)]
    modes = {
        rate: rng.choice(names[:3]) for rate in ["lambda", "alpha", "omega"][: rng.randint(1, 3)]
    }
    following = {}
    for k, name in enumerate(names):
        later = rng.sample([*names[k + 1 :], None], min(rng.choice([1, 2, 2]), len(names) - k))
        following[name] = list(zip(later, ["a", "b"] if later[1:] else ["1"], strict=True))
    spare, has_priority = rng.choice([1, 1, 2]), rng.random() < 0.3
    kinds = list(dict.fromkeys(modes.values()))

    def transitions(queue):
        for rate, first in modes.items() if len(queue) < 2 else ():
            is_ahead = has_priority and first == kinds[0] and first not in queue
            yield (
                (first, *queue) if is_ahead else (*queue, first),
                f"{1 if queue else spare}*{rate}",
            )
        for after, chance in following[queue[0]] if queue else ():
            yield (after, *queue[1:]) if after else queue[1:], f"{chance}*{queue[0]}(t)"

    queues, rows = [()], {}
    for i, queue in enumerate(queues):
        row = rows[f"S{i}"] = {}
        for target, text in transitions(queue):
            queues += [target] * (target not in queues)
            key = f"S{queues.index(target)}"
            row[key] = f"{row[key]} + {text}" if key in row else text
    used = [name for name in names if any(queue[:1] == (name,) for queue in queues)]
    laws = {name: LETTERS[CLOCKS.index(name)] for name in used}
    parameters = {rate: f"{rng.randint(2, 40)}/1000" for rate in modes}
    parameters |= {rate: f"{rng.randint(11, 97)}/37" for rate in laws.values()}
    if any(following[name][1:] for name in used):
        parameters |= {"a": f"{rng.randint(1, 9)}/10", "b": "1 - a"}
    busy = {
        f"B_{k}": {"time_in": [f"S{i}" for i, q in enumerate(queues) if q[:1] == (name,)]}
        for k, name in enumerate(used[:2], 1)
    }
    return {
        "parameters": parameters,
        "clocks": {
            name: rng.choice([f"exponential({rate})"] * 2 + [f"erlang(2, {rate})"])
            for name, rate in laws.items()
        },
        "states": {f"S{i}": "failed" if q[1:] else "up" for i, q in enumerate(queues)},
        "transitions": rows,
        "measures": busy | {"R_0": {"count": [used[-1]]}, "V_0": {"count": ["up -> failed"]}},
    }
