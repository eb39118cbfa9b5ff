"""What users have set up, read from config entries into typed objects.

One config entry stands for one chip. Its data says where the chip is, its options hold the
chip's settings, and its subentries are named lights and rows. `const.py` lists the stored keys.

- `chip`: a whole entry as a `ChipConfig`. Start here.
- `connection`: an entry's data.
- `lights`: a named light's subentry.
- `rows`: a row's subentry.
- `boards`, `layouts`: the ready-made wirings that the config flow offers.
- `builds`: the lights and rows of a chip that is one device, which come from its options.
"""
