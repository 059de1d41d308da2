"""Made-up filings in the regulators' layouts."""

POSITIONS = """entity,period,"S.06.02.01.01,C0040","S.06.02.01.01,C0090","S.06.02.01.01,C0100","S.06.02.01.01,C0170"
LEI1,2024-12-31,ISIN/DE0001102580,Neither unit-linked nor index-linked,Not collateral [NA],100
LEI1,2024-12-31,ISIN/DE0001102580,Neither unit-linked nor index-linked,Repos [R],40
LEI1,2024-12-31,ISIN/FR0013000001,Unit-linked or index-linked,,500
LEI1,2024-12-31,CAU/INST/1,2,9,7
LEI2,2024-12-31,ISIN/DE0001102580,2,1,60
LEI2,2024-12-31,ISIN/XS0000000002,2,9,30
LEI2,2024-12-31,ISIN/XS0000000003,2,9,20
LEI2,2024-12-31,CAU/INST/1,2,9,9
"""
ASSETS = """entity,period,"S.06.02.01.02,C0040","S.06.02.01.02,C0230",\
"S.06.02.01.02,C0290","S.06.02.01.02,C0340","S.06.02.01.02,C0360"
LEI1,2024-12-31,ISIN/DE0001102580,O84,DE11,Credit quality step 0,8
LEI1,2024-12-31,ISIN/FR0013000001,C10,FR31,,
LEI1,2024-12-31,CAU/INST/1,,XT71,,
LEI2,2024-12-31,ISIN/DE0001102580,O84,DE11,0,8
LEI2,2024-12-31,ISIN/XS0000000002,K64.1.9 - Other monetary intermediation,LU21,2,5
LEI2,2024-12-31,ISIN/XS0000000003,C10,LU21,Credit quality step 4,3
LEI2,2024-12-31,CAU/INST/1,,XT84,,6
"""
ENTITIES = "institution,lei,equity\nAlpha,LEI1,10\nBeta,LEI2,20\n"


def position(cusip, value, asset="DBT", issuer="CORP", more=""):
    return f"""<invstOrSec><name>Maker &amp; Co</name><title>{cusip}</title><cusip>{cusip}</cusip>
<balance>100</balance><units>PA</units><curCd>USD</curCd><valUSD>{value}</valUSD>
<assetCat>{asset}</assetCat><issuerCat>{issuer}</issuerCat>{more}</invstOrSec>"""


ZERO_COUPON = "<debtSec><maturityDt>2034-12-31</maturityDt><annualizedRt>0</annualizedRt></debtSec>"
LENT = '<securityLending><loanByFundCondition isLoanByFund="Y" loanVal="25"/></securityLending>'
FUTURE = '<derivativeInfo><futrDeriv><name>Other</name><isin value="US9128280000"/></futrDeriv></derivativeInfo>'
NPORT = f"""
<?xml version="1.0" encoding="UTF-8"?><edgarSubmission xmlns="http://www.sec.gov/edgar/nport"><formData>
<genInfo><seriesName>Bond Fund</seriesName><repPdDate>2024-12-31</repPdDate></genInfo>
<fundInfo><netAssets>120</netAssets></fundInfo><invstOrSecs>
{position("912828AA1", 100, issuer="UST", more=ZERO_COUPON + LENT)}{position("3138W7AA1", 30, "ABS-MBS", "USGSE")}
{position("01F060AA1", -8, "ABS-MBS", "USGSE")}{position("000000000", 2, "DIR", "OTHER", FUTURE)}
</invstOrSecs></formData></edgarSubmission>"""
