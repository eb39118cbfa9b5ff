"""Works out what every light shows at any time. It does no I/O and knows no chip.

A command does not start a task or a timer. It turns a light's `Timeline` into a new one, and
what the light shows is a pure function of that timeline and the time. Times are seconds on the
monotonic clock.

A brightness becomes a PWM value in three steps:

1. `GammaCurve.intensity` (gamma.py) turns the brightness, 1 to 255, into an *intensity*: the
   perceived brightness from 0 to 1.
2. `Timeline.samples` (timeline.py) applies fades, effects and layers. A *sample* is the intensity
   and the colour mix at one moment.
3. `Fixture.output_levels` (fixture.py) turns a sample into *levels*, the PWM values of the light's
   outputs. The renderer gathers all levels of a chip into a *frame*, within the current limit.

The description of a light:
    state        what a light was asked to show
    animation    a light state, with the fades and the effect that lead to it
    keyframes    the (time, value) points of a fade
    layers       alerts, flashes and holds, which are shown on top of the animation
    timeline     a light's animation and layers together
    effects      all effects, and how to add one
    palettes     colours that are spread along a row

Changing that description:
    commands     the commands that a light understands
    apply        the entry point, which applies any command to a timeline
    transitions  what a change, dimming or a stop does to an animation
    holds        how a hold begins, and what other commands do while it lasts
    long_fades   fades that continue after a restart or an outage

From the description to PWM values:
    fixture        a light as it is wired
    kinds          the table of the kinds of light, such as RGB
    gamuts         how each kind mixes a colour from its LEDs
    gamma          the gamma curves
    current_limit  the current that a frame draws, and its limit
    periods        after how many frames the lights repeat themselves
    renderer       the frames of a whole chip
"""
