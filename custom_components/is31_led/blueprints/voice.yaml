blueprint:
  name: Effects, palettes and speed by voice
  description: >-
    Teaches Assist "set Shelf effect to fire", "set the shelf palette to ocean" and "set Shelf speed
    to 50". One automation serves all lights of IS31 LED Drivers that are exposed to Assist. To use
    another language, translate the sentences, and keep `{light}` and `{value}` in each of them.
  domain: automation
  homeassistant:
    min_version: 2026.10.0
  input:
    effect_sentences:
      name: Sentences for an effect
      description: Words in [square brackets] are optional, and (one|two) means either word.
      default:
        - "(set|change) [the] {light} effect to {value}"
        - "(set|change) [the] effect (of|on) [the] {light} to {value}"
      selector: &sentences
        text:
          multiple: true
    palette_sentences:
      name: Sentences for a palette
      default:
        - "(set|change) [the] {light} palette to {value}"
        - "(set|change) [the] palette (of|on) [the] {light} to {value}"
      selector: *sentences
    speed_sentences:
      name: Sentences for the speed
      default:
        - "(set|change) [the] {light} [effect] speed to {value}"
        - "(set|change) [the] [effect] speed (of|on) [the] {light} to {value}"
      selector: *sentences

# People in different rooms may speak at the same time.
mode: parallel

triggers:
  - trigger: conversation
    command: !input effect_sentences
    id: effect
  - trigger: conversation
    command: !input palette_sentences
    id: palette
  - trigger: conversation
    command: !input speed_sentences
    id: speed

actions:
  - action: is31_led.follow_voice
    data:
      setting: "{{ trigger.id }}"
      light: "{{ trigger.slots.get('light', '') }}"
      value: "{{ trigger.slots.get('value', '') }}"
      request: "{{ dict(trigger.user_input, device_id=trigger.device_id) }}"
    response_variable: answer
  - set_conversation_response: "{{ answer.speech }}"
