"""The automation blueprints (the YAML files in this folder), and the code that supports them.

- installer.py: copies the blueprints into the user's configuration, and updates them.
- buttons.py: the action `follow_button`, which does the work of push_button.yaml.
- gestures.py: translates the events of many makes of button for that action.
- event_names.py: the names that makers give to those events.
- stairs.py: the action `follow_motion`, which does the work of stairs.yaml.
- level_bar.py: the action `follow_level`, which does the work of level_bar.yaml.
- alert.py: the action `follow_alert`, which does the work of alert.yaml.
- led_fault.py: the action `test_leds`, which runs the daily test of led_fault.yaml.
- voice.py: the action `follow_voice`, which does the work of voice.yaml.
"""
