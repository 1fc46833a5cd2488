#!/usr/bin/env python3
"""Draws faceplate.svg as the icon files of Windows and macOS. It needs rsvg-convert (librsvg2-bin)."""

import struct
import subprocess
from pathlib import Path

ASSETS = Path(__file__).parent


def png(size: int) -> bytes:
    return subprocess.check_output(
        ["rsvg-convert", f"--width={size}", ASSETS / "faceplate.svg"]
    )


def ico(sizes: list[int]) -> bytes:
    head, images = struct.pack("<3H", 0, 1, len(sizes)), b""
    for size in sizes:
        image, offset = png(size), 6 + 16 * len(sizes) + len(images)
        head += struct.pack(
            "<4B2H2I", size % 256, size % 256, 0, 0, 1, 32, len(image), offset
        )
        images += image
    return head + images


def icns(sizes: dict[bytes, int]) -> bytes:
    def chunk(kind: bytes, data: bytes) -> bytes:
        return kind + struct.pack(">I", 8 + len(data)) + data

    return chunk(
        b"icns", b"".join(chunk(kind, png(size)) for kind, size in sizes.items())
    )


(ASSETS / "windows/faceplate.ico").write_bytes(ico([16, 24, 32, 48, 64, 256]))
(ASSETS / "macos/faceplate.icns").write_bytes(
    icns({b"ic11": 32, b"ic12": 64, b"ic07": 128, b"ic08": 256, b"ic09": 512})
)
