homeassistant:
  name: IS31 demo
  country: GB

automation: !include automations.yaml

lovelace:
  dashboards:
    is31-demo:
      mode: yaml
      filename: dashboard.yaml
      title: LED drivers
      icon: mdi:led-on
