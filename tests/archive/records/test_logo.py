"""The laboratory's logo is printed on its PDFs and kept in its records. Changing it issues nothing."""

import io
import shutil

import pytest
from PIL import Image
from pypdf import PdfReader

from helpers import WEIGHED_TANK, audited, command, job_counts, records_in
from provebook.inputs.jobs.logo import read_logo
from provebook.inputs.jobs.workbook import Files

RED = (255, 0, 0)
BLUE = (0, 0, 255)


def picture(colour, size=(60, 40), mode="RGB", kind="PNG"):
    stream = io.BytesIO()
    Image.new(mode, size, colour).save(stream, kind)
    return stream.getvalue()


def give_logo(workbook, content):
    (workbook.root / "lab.yaml").write_text("name: Lab\nlogo: .\\标志.png\n", "utf-8")
    if content is not None:
        (workbook.root / "标志.png").write_bytes(content)


def printed_colour(pdf):
    (logo,) = PdfReader(pdf).pages[0].images
    return logo.image.convert("RGB").getpixel((0, 0))


def test_a_record_keeps_its_logo_whatever_becomes_of_the_file(workbook, tmp_path):
    workbook.write(WEIGHED_TANK)
    give_logo(workbook, picture(RED))
    assert job_counts(workbook.run()) == {"stored": 1}
    record = workbook.record(WEIGHED_TANK)
    assert printed_colour(record / "certificate.pdf") == printed_colour(record / "record.pdf") == RED

    (workbook.root / "标志.png").unlink()
    assert job_counts(workbook.run()) == {"unchanged": 1}
    give_logo(workbook, picture(BLUE))
    done = workbook.run()
    assert job_counts(done) == {"unchanged": 1}
    assert "标志.png changed" in done.stdout

    alone = shutil.copytree(record, tmp_path / "alone")
    assert audited(tmp_path, alone, "--full")[0] == 0

    # What is written from now on has the new logo.
    command(workbook.root, "draft", "params")
    assert printed_colour(workbook.root / "drafts" / WEIGHED_TANK / "DRAFT-certificate.pdf") == BLUE
    command(workbook.root, "withdraw", record, "--reason", "wrong item")
    (notice,) = workbook.root.glob("outputs/withdrawals/*/*.pdf")
    assert printed_colour(notice) == BLUE


def test_a_first_logo_leaves_earlier_records_alone(copy):
    (copy / "logo.png").write_bytes(picture(RED))
    (copy / "lab.yaml").write_text("logo: logo.png\n")
    assert job_counts(command(copy, "run", f"params/{WEIGHED_TANK}.yaml")) == {"unchanged": 1}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "no such file"),
        (b"<svg/>", "is no PNG or JPEG"),
        (picture(RED, (600, 400))[:-400], "is damaged"),
        (picture(RED, (600, 400), kind="JPEG")[:-400], "is damaged"),
        (picture(RED) + bytes(1_000_000), "size limit of 1 MB"),
        (picture(0, (5001, 2), "1"), "more than 5000 pixels"),
    ],
    ids=["missing", "svg", "cut png", "cut jpeg", "too many bytes", "too many pixels"],
)
def test_an_unusable_logo_is_bad_input(workbook, content, message):
    workbook.write(WEIGHED_TANK)
    give_logo(workbook, content)
    for name in ("check", "draft", "run"):
        done = command(workbook.root, name, "params")
        assert done.returncode == 2
        assert "lab.yaml: logo: 标志.png" in done.stderr
        assert message in done.stderr
    assert records_in(workbook.root) == []


@pytest.mark.parametrize(
    ("mode", "colour", "kind", "expected"),
    [
        ("CMYK", (0, 255, 255, 0), "JPEG", RED),
        ("RGBA", (0, 0, 0, 0), "PNG", (255, 255, 255)),
        ("I;16", 0x8000, "PNG", (128, 128, 128)),
    ],
)
def test_any_kind_of_colour_becomes_rgb_on_white(workbook, mode, colour, kind, expected):
    give_logo(workbook, picture(colour, mode=mode, kind=kind))
    printed = Image.open(io.BytesIO(read_logo(Files(workbook.root, ""), "标志.png")))
    assert printed.getpixel((0, 0)) == pytest.approx(expected, abs=2)
