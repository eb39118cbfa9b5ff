"""The automation blueprints (the YAML files in this folder), and the code that supports them.

- installer.py: copies the blueprints into the user's configuration, and updates them.
- buttons.py: the action `follow_button`, which does the work of push_button.yaml.
- gestures.py: translates the events of many makes of button for that action.
"""
