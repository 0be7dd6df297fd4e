"""Exported pictures read back by other libraries, and measured."""

import av
import numpy as np
from PIL import Image, ImageSequence
from scipy import ndimage


def read_picture(path):
    with Image.open(path) as image:
        return np.asarray(image.convert("RGB"))


def read_film(path):
    """The time in seconds and the pixels of each frame."""
    if path.suffix == ".gif":
        with Image.open(path) as image:
            frames = [
                (frame.info["duration"] / 1000, np.asarray(frame.convert("RGB")))
                for frame in ImageSequence.Iterator(image)
            ]
        delays, pixels = zip(*frames, strict=True)
        return np.cumsum([0, *delays[:-1]]), pixels
    # Older releases of av decode with BT.601, unless they are given two matrices that differ.
    colours = {"src_colorspace": "ITU709", "dst_colorspace": "ITU601"}
    with av.open(str(path)) as container:
        frames = [
            (f.time, f.to_ndarray(format="rgb24", **colours)) for f in container.decode(video=0)
        ]
    times, pixels = zip(*frames, strict=True)
    return np.array(times), pixels


def qt_pixels(image):
    image = image.convertToFormat(image.Format.Format_RGBA8888)
    data = np.frombuffer(image.constBits().asstring(image.sizeInBytes()), np.uint8)
    return data.reshape(image.height(), image.width(), 4)[..., :3]


def difference(first, second):
    """The mean over pixels and colours, out of 255."""
    return np.abs(first.astype(float) - second).mean()


def circles(pixels):
    """Column, row and radius of each large disc that a dark line encloses, from left to right."""
    patches, _ = ndimage.label(pixels.mean(axis=2) > 150)
    found = []
    for label, (rows, columns) in enumerate(ndimage.find_objects(patches), start=1):
        row, column = np.nonzero(patches[rows, columns] == label)
        width, height = np.ptp(column) + 1, np.ptp(row) + 1
        if min(width, height) > 20 and abs(len(row) / (width * height) - np.pi / 4) < 0.04:
            radius = np.sqrt(len(row) / np.pi)
            found.append((columns.start + column.mean(), rows.start + row.mean(), radius))
    return np.array(sorted(found))
