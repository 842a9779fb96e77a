"""Pictures that are small enough to keep in the repository."""

from PIL import Image

WIDTH = 1366  # pixels: a laptop's screen


def save_small(source, target, width=WIDTH):
    with Image.open(source) as opened:
        picture = opened.convert("RGB")
    picture.thumbnail((width, 2 * width), Image.Resampling.LANCZOS)
    picture.quantize(method=Image.Quantize.FASTOCTREE).save(target, "png", optimize=True)
