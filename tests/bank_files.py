"""Made-up files as a bank or an agent would write them, laid out apart from the product's code."""

OWN = "0000" + " " * 15 + "001" + " " * 15
COLLECTION = {
    "retailer": "tochigi-gas",
    "consignor_code": "0000000001",
    "consignor_name": "みほんガス",
    "bank": "0000",
    "branch": "001",
    "account_number": "0000001",
    "store_company_code": "900000",
    "store_biller_code": "00001",
}


def packed(records, width, end="\r\n"):
    return "".join(record.ljust(width) + end for record in records).encode("cp932")


def transfer(amount, code="", name="ﾐﾎﾝ ﾀﾛｳ", day="080520", number=1, cancels=False, **more):
    given = {"amount": amount, "code": code, "name": name, "day": day, "number": number}
    return given | {"cancels": cancels, "kind": "19" if cancels else "11", "remark": ""} | more


def totals(rows, width):
    return f"{len(rows):06}{sum(row['amount'] for row in rows):0{width}}"


def type_01(*rows, end="\r\n", count_cancelled=False):
    cancelled = [row for row in rows if row["cancels"]]
    counted = [row for row in rows if count_cancelled or not row["cancels"]]
    data = [
        f"2{r['number']:06}{r['day'] * 2}{r['amount']:010}{0:010}{r['code']:10}{r['name']:78}"
        + " 1"[r["cancels"]]
        for r in rows
    ]
    header = f"1010{'080520' * 3}{OWN}10000001ﾐﾎﾝｶﾞｽ"
    return packed([header, *data, f"8{totals(counted, 12)}{totals(cancelled, 12)}", "9"], 200, end)


def type_03(*rows, end="\r\n"):
    def is_out(row):
        return row.get("out", row["cancels"])

    data = [
        f"2{r['number'] + 7000:08}{r['day'] * 2}{1 + is_out(r)}{r['kind']}{r['amount']:012}"
        f"{0:012}{'':23}{r['code']:10}{r['name']:78}{r['remark']}"
        for r in rows
    ]
    sums = [totals([row for row in rows if is_out(row) == out], 13) for out in (False, True)]
    header = f"1030{'080520' * 3}{OWN}00010000000001ﾐﾎﾝｶﾞｽ"
    trailer = f"8{''.join(sums)}{'':15}{len(rows):07}"
    return packed([header, *data, trailer, f"9{len(rows) + 3:010}00001"], 200, end)


def debit_result(day, *rows):
    """Each row is a customer number, an amount and a result code."""
    data = [
        f"20000{'':15}001{'':19}11234567{'ﾐﾎﾝ':30}{amount:010}0{customer:020}{code}"
        for customer, amount, code in rows
    ]
    parts = [rows, [r for r in rows if r[2] == "0"], [r for r in rows if r[2] != "0"]]
    trailer = "".join(totals([{"amount": row[1]} for row in part], 12) for part in parts)
    return packed([f"19100000000001{'ﾐﾎﾝｶﾞｽ':40}{day}{OWN}10000001", *data, f"8{trailer}", "9"], 120)


def barcode(invoice, amount, due="260629", issuer="90000000001", stamp=0):
    digits = f"91{issuer}{invoice}0{due}{stamp}{amount:06}"
    weighted = sum(int(digit) * (1 if i % 2 else 3) for i, digit in enumerate(reversed(digits)))
    return f"{digits}{(10 - weighted % 10) % 10}"


def store_file(*rows):
    """Each row is a kind, a barcode and a time of 20 May."""
    lines = [
        "種別,収納日,収納時刻,バーコード情報,ユーザー使用欄１,ユーザー使用欄２,印紙フラグ,金額,"
        "コンビニ本部コード,コンビニ名,コンビニ店舗コード,振込日,データ作成日",
        *(
            f"{kind},20260520,{time},EAN{code},{code[13:19]},{code[19:30]},0,{int(code[37:43])},"
            '010,"見本ストア",000123,0,20260521'
            for kind, code, time in rows
        ),
    ]
    return "".join(line + "\r\n" for line in lines).encode("cp932")
