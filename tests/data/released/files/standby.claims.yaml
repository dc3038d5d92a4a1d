format: 1
model: standby.yaml
claims:
  right: {where: section 2, says: 'p_{10} = g^*(\lambda)'}
  slip: p_{12} = 1 + g^*(\lambda)
  unread: p_{12} = )
  table: {of: MTSF, rows: {lambda: [0.01, 0.02, 0.03]}, values: [[5200.0], [1850.0], [622.2]]}
