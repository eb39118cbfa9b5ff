"""The forms with which users set up chips, named lights and rows.

The config flow (`config_flow.py`) adds or reconfigures a chip. Its parts are:

- `board_choice`: the boards and chips that the first form offers.
- `connection_steps`, `connection_form`, `connection_check`: ask where the chip is, and check that.
- `color_order`: finds a colour order by blinking outputs.
- `presets`: the lights and rows that a new chip starts with.
- `layout_change`: gives an existing chip another layout.
- `notices`: the sentences that a form shows only in some cases.

The other flows are `options` (with `options_form`), `light` and `row`. The flows share:

- `fields`: selectors, and `FormError` for input that is refused.
- `outputs_field`: the field in which outputs are picked or typed.
- `wiring`: the rules about which outputs can be used, and about the current limit.
- `tuning`: the section for limits and colour tuning.
- `confirmation`: asks before a change removes something.
- `subentry`: the base class of the light flow and the row flow.
"""
