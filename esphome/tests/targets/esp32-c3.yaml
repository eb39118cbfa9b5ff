packages:
  common: !include common.yaml

esp32:
  variant: esp32c3
