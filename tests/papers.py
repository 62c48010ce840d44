"""Reading a PDF back."""

import pypdfium2


def pages(pdf):
    """Each page's text, without its spacing."""
    document = pypdfium2.PdfDocument(pdf.data)
    return ["".join(page.get_textpage().get_text_range().split()) for page in document]


def missing(page, wanted):
    return [each for each in wanted.split() if each not in page]
