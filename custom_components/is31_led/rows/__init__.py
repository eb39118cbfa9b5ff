"""Turns an action on a light entity into commands for chips.

A row is a light entity that stands for several lights in order. Those lights are its members,
and they may be on different chips. A row draws nothing itself. It sends each member an ordinary
command, with the member's position in the row.

A single light is treated as a row with one member, so every action takes the same path:

1. `actions.py` turns the action's fields into a `RowCommand`.
2. The `RowCommand` in `commands.py` works out the command for each member.
3. `dispatcher.py` sends those commands to the members' chips.
4. `replay.py` keeps the `RowCommand` for any member of a row that could not be reached.

`members.py` goes the other way: it works out a row's state from the states of its members.

The other modules help with one feature each:

- `changes.py` and `timing.py`: what a command changes on one member, and when.
- `bar_state.py`: whether a row shows a level bar, and how bright that bar is.
- `gauges.py`: the levels at which automations keep their rows.
- `scenes.py`: whether a command comes from a Home Assistant scene, and what that scene holds.
- `palette_colors.py`: the one colour that a light reports while it shows a palette.
- `scene_palettes.py`: restoring a palette from a scene.
"""
