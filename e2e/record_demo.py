"""Records the README's animation of the demo.

python -m devtools.offline python -m e2e.record_demo docs/images/demo.gif
"""

from base64 import b64decode
from io import BytesIO
from itertools import pairwise
import sys
from tempfile import TemporaryDirectory

from PIL import Image

from .browser import logged_in
from .dashboard import card, demo, opacities
from .waiting import until

BOX = (272, 64, 1484, 660)  # the dashboard, in a window 1500 wide


def main(target):
    with TemporaryDirectory() as folder, demo(folder) as login, logged_in(*login, 1500) as page:
        until(lambda: opacities(card(page, "Stairs")) == [1] * 14)
        shots, session = [], page.context.new_cdp_session(page)

        def keep(frame):
            session.send("Page.screencastFrameAck", {"sessionId": frame["sessionId"]})
            if not shots or frame["metadata"]["timestamp"] > shots[-1][0] + 0.08:
                shots.append((frame["metadata"]["timestamp"], b64decode(frame["data"])))

        session.on("Page.screencastFrame", keep)
        session.send("Page.startScreencast", {"format": "png"})
        for button in ("Walk up", "Break an LED"):
            page.get_by_role("button", name=button).click()
            page.wait_for_timeout(2800)
    images = [
        Image.open(BytesIO(png)).convert("RGB").crop(BOX).resize((900, 443)) for _, png in shots
    ]
    lengths = [1000 * (later[0] - earlier[0]) for earlier, later in pairwise(shots)]
    palette = images[-1].quantize(255, Image.Quantize.FASTOCTREE)
    first, *rest = (
        image.quantize(palette=palette, dither=Image.Dither.NONE) for image in images[:-1]
    )
    first.save(target, save_all=True, append_images=rest, duration=lengths, loop=0)


if __name__ == "__main__":
    main(sys.argv[1])
