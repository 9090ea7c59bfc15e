"""The notice that tells a customer of a withdrawal."""

from provebook.results.accessors import document_number

from .blocks import Block, Document, Paragraph, fields
from .documents import signatures
from .pdf import write_pdf
from .phrases import Phrases


def withdrawal_notice(withdrawn: Phrases, digest: str, reason: str, since: str, on: str) -> bytes:
    """It bears the digest of the document that it withdraws. Whoever withdraws it signs, so no names are printed."""
    results = withdrawn.results
    record = {"specimen": results["record"]["specimen"], "issued": on}
    without_cautions = results | {"record": record, "draft": False, "reconstructed": False, "supersedes": None}
    words = Phrases(without_cautions, withdrawn.kind)
    kind, number = results["document"], document_number(results) or results["record"].get("number")
    stated = {"customer": results["record"].get("customer"), "item_name": words.item_name()}
    stated |= {key: results["item"].get(key) for key in ("model", "serial", "maker")}
    stated |= {"document": words.text(kind), "document_number": number, "date": results["date"]}
    stated |= {"conclusion": words.conclusion(), "valid_until": results["valid_until"]}
    stated |= {"withdrawal_reason": reason, "withdrawn_on": on}
    blocks: list[Block] = [
        Paragraph(
            words.text("withdrawn_since" if since else "withdrawn_for_error", document=words.text(kind), date=since)
        ),
        fields([(words.name(key), value) for key, value in stated.items()]),
        Paragraph(words.text("stamp"), "small"),
    ]
    label = words.labelled(words.name("document_number"), number or "—")
    return write_pdf(words, Document(words.text("withdrawal"), label, blocks, signatures(words, "approver")), digest)
