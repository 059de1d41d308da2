"""Four made-up insurers, in tables short enough to read. Every figure is a round assumption, in USD million."""

TABLES = {
    "institutions": """\
institution,equity,cash,credit_lines,liabilities,liability_duration,surrenderable,rbc_ratio,guarantee_reserve,account_value
Ashbrell Life,12000,2000,500,110000,10,70000,900%,900,30000
Dundovar Life,7000,1000,0,74000,9,55000,800%,1200,35000
Gorfyrn Life,5500,1500,250,46000,12,20000,1000%,,
Jorgarro Life,2400,300,0,27900,7,24000,700%,300,12000
""",
    "holdings": """\
institution,asset,class,value,duration,encumbered
Ashbrell Life,TREASURY-2034,government,25000,7.9,4000
Ashbrell Life,TREASURY-2054,government,12000,16.5,
Ashbrell Life,UTILITY-2036,corporate,45000,8.4,
Ashbrell Life,PLACEMENT-2033,private,34000,6.5,
Ashbrell Life,STOCKS,equity,4000,0,
Dundovar Life,TREASURY-2034,government,9000,7.9,2000
Dundovar Life,UTILITY-2036,corporate,22000,8.4,
Dundovar Life,BANK-2029,financial,18000,4.1,
Dundovar Life,LOAN-POOL-2030,structured,28000,3,
Dundovar Life,STOCKS,equity,3000,0,
Gorfyrn Life,TREASURY-2054,government,18000,16.5,
Gorfyrn Life,UTILITY-2036,corporate,20000,8.4,
Gorfyrn Life,PLACEMENT-2033,private,11000,6.5,
Gorfyrn Life,STOCKS,equity,1000,0,
Jorgarro Life,TREASURY-2034,government,2000,7.9,500
Jorgarro Life,BANK-2029,financial,12000,4.1,
Jorgarro Life,LOAN-POOL-2030,structured,15000,3,
Jorgarro Life,STOCKS,equity,1000,0,
""",
    "swaps": """\
institution,side,notional,maturity,fixed_rate,start
Ashbrell Life,receive,20000,2044-06-15,3.9%,2023-06-15
Ashbrell Life,receive,10000,2054-03-15,3.8%,2024-03-15
Ashbrell Life,pay,8000,2029-09-15,3.6%,2024-09-15
Dundovar Life,receive,15000,2039-12-15,3.5%,2022-12-15
Dundovar Life,pay,5000,2028-06-15,4.1%,2023-06-15
Jorgarro Life,receive,6000,2034-09-15,3.7%,2024-09-15
""",
    "markets": """\
class,price_impact,duration,illiquid,haircut
government,,6,false,4.5%
corporate,,6,false,20%
private,,6,true,
""",
}
SCENARIOS = """\
scenario,rates,rates.2,rates.30,spreads.corporate,equities,surrenders
Rates up,200bp,,,,,
Rates down,-100bp,,,,,
Steeper curve,,0bp,150bp,,,
Credit and stocks,,,,250bp,-30%,
Run on insurers,200bp,,,100bp,-20%,15%
"""
