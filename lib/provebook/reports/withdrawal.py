"""This module writes the notice that tells a customer that a document is withdrawn."""

from provebook.results.accessors import document_number

from .blocks import Block, Document, Paragraph, fields
from .documents import signatures
from .pdf import write_pdf
from .phrases import Phrases


def withdrawal_notice(
    withdrawn: Phrases, digest: str, reason: str, since: str, on: str, logo: bytes | None = None
) -> bytes:
    """Return the notice as a PDF. No names are printed, because whoever withdraws the document signs the notice.

    Parameters
    ----------
    withdrawn
        The results of the document that is withdrawn.
    digest
        That document's digest, which the notice bears too.
    reason
        Why the document is withdrawn.
    since
        The date from which the document no longer holds. It is empty if the document was issued in error.
    on
        The date of the withdrawal.
    logo
        The laboratory's logo, as a PNG picture.
    """
    results = withdrawn.results
    record = {"specimen": results["record"]["specimen"], "issued": on}
    without_cautions = results | {"record": record, "draft": False, "reconstructed": False, "supersedes": None}
    words = Phrases(without_cautions, withdrawn.kind)
    document_title = words.text(results["document"])
    number = document_number(results) or results["record"].get("number")
    values = {
        "customer": results["record"].get("customer"),
        "item_name": words.item_name(),
        **{key: results["item"].get(key) for key in ("model", "serial", "maker")},
        "document": document_title,
        "document_number": number,
        "date": results["date"],
        "conclusion": words.conclusion(),
        "valid_until": results["valid_until"],
        "withdrawal_reason": reason,
        "withdrawn_on": on,
    }
    statement = "withdrawn_since" if since else "withdrawn_for_error"
    blocks: list[Block] = [
        Paragraph(words.text(statement, document=document_title, date=since)),
        fields([(words.name(key), value) for key, value in values.items()]),
        Paragraph(words.text("stamp"), "small"),
    ]
    labelled_number = words.labelled(words.name("document_number"), number or "—")
    notice = Document(words.text("withdrawal"), labelled_number, blocks, signatures(words, "approver"))
    return write_pdf(words, notice, digest, logo=logo)
