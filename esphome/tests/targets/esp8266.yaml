packages:
  common: !include common.yaml

esp8266:
  board: d1_mini
