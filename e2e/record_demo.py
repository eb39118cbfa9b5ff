"""Records the README's animation of the demo, and the manual's picture of the card.

`scripts/test-browser --pictures` runs it, with the folder docs/images as its argument.
"""

from base64 import b64decode
from io import BytesIO
from itertools import pairwise
from pathlib import Path
import sys
from tempfile import TemporaryDirectory

from PIL import Image

from .browser import logged_in
from .dashboard import card, demo, opacities, tap
from .waiting import until

BOX = (272, 64, 1484, 786)  # the dashboard, in a window 1500 wide
WIDTH, HEIGHT = 900, 536


def main(images_folder):
    with TemporaryDirectory() as folder, demo(folder) as login, logged_in(*login, 1500) as page:
        until(lambda: opacities(card(page, "Tank"))[:1] == [1])
        page.wait_for_timeout(2000)  # for icons and the logbook
        card(page, "Lounge").screenshot(path=images_folder / "card.png")
        shots, session = [], page.context.new_cdp_session(page)

        def keep(frame):
            session.send("Page.screencastFrameAck", {"sessionId": frame["sessionId"]})
            if not shots or frame["metadata"]["timestamp"] > shots[-1][0] + 0.1:
                shots.append((frame["metadata"]["timestamp"], b64decode(frame["data"])))

        session.on("Page.screencastFrame", keep)
        session.send("Page.startScreencast", {"format": "png"})
        for tile, milliseconds in (("Bottom sensor", 2500), ("Ring the doorbell", 5000)):
            tap(page, tile)
            page.wait_for_timeout(milliseconds)
    images = [
        Image.open(BytesIO(png)).convert("RGB").crop(BOX).resize((WIDTH, HEIGHT))
        for _, png in shots
    ]
    lengths = [1000 * (later[0] - earlier[0]) for earlier, later in pairwise(shots)]
    samples = Image.new("RGB", (WIDTH, HEIGHT * 8))
    for index in range(8):
        samples.paste(images[index * len(images) // 8], (0, HEIGHT * index))
    palette = samples.quantize(255, Image.Quantize.FASTOCTREE)
    first, *rest = (
        image.quantize(palette=palette, dither=Image.Dither.NONE) for image in images[:-1]
    )
    first.save(
        images_folder / "demo.gif", save_all=True, append_images=rest, duration=lengths, loop=0
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
