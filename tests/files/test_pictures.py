import io
import json

import numpy as np
import pytest
from PIL import Image

from dashboard.storage.store import Store
from tolcore import InputError
from tolcore.draft.picture import Picture
from tolcore.examples import example_study
from tolcore.files.pictures import reencoded
from tolcore.files.study_file import dump_study, parse_study


def saved(image, kind="PNG", **options):
    out = io.BytesIO()
    image.save(out, kind, **options)
    return out.getvalue()


def opened(content):
    return Image.open(io.BytesIO(content))


def test_a_photograph_is_turned_upright_made_smaller_and_loses_its_metadata():
    exif = Image.Exif()
    exif[0x0112], exif[0x013B] = 6, "secret"  # lying on its side; the artist
    noise = Image.fromarray(np.random.default_rng(0).integers(0, 256, (1000, 2000, 3), np.uint8))
    content = reencoded(saved(noise, "JPEG", exif=exif) + b"<script>")
    assert (opened(content).format, opened(content).size) == ("JPEG", (800, 1600))
    assert b"secret" not in content and not content.endswith(b"<script>")


@pytest.mark.parametrize(
    ("image", "expected"),
    [
        (Image.new("RGBA", (4, 4), (0, 0, 0, 0)), (255, 255, 255)),
        (Image.new("I;16", (4, 4), 257 * 100), (100, 100, 100)),
        (Image.new("1", (4, 4), 0), (0, 0, 0)),
    ],
)
def test_any_kind_of_png_keeps_its_look(image, expected):
    assert opened(reencoded(saved(image))).getpixel((1, 1)) == expected


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"<svg/>", "no PNG or JPEG"),
        (saved(Image.new("RGB", (9, 9)), "GIF"), "no PNG or JPEG"),
        (saved(Image.effect_noise((99, 99), 50))[:900], "cut short"),
        (saved(Image.new("1", (7000, 7000))), "40,000,000 pixels"),
        (bytes(11 * 1024**2), "over 10 MB"),
    ],
    ids=range(5),
)
def test_refused(data, words):
    with pytest.raises(InputError, match=words):
        reencoded(data)


def test_it_is_kept_with_the_study_and_stored_once(tmp_path):
    picture = Picture(content=reencoded(saved(Image.effect_noise((300, 300), 50))))
    draft = example_study("motor").but(picture=picture.with_mark("shaft", (0.25, 1)))
    assert parse_study(dump_study(draft)) == draft
    store = Store(tmp_path)
    study = store.create([(draft.but(title=str(number)), "") for number in range(30)])
    assert store.load(study).draft.picture == draft.picture
    assert store.path.stat().st_size < 5 * len(picture.content)


def test_a_study_file_holds_no_other_kind_of_picture():
    document = json.loads(dump_study(example_study("motor")))
    document["picture"]["content"] = "PHN2Zy8+"
    with pytest.raises(InputError, match="no png or jpeg"):
        parse_study(json.dumps(document).encode())
