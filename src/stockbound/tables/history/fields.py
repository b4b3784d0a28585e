"""The headers of a history's columns."""

from stockbound.tables.fields import Field


def _field(name: str, synonyms: str) -> Field:
    return Field(name, tuple(synonyms.split(",")), "text")


def _timed(name: str, synonyms: str) -> Field:
    """A length of time, whose header may end in its unit."""
    units = ("", "days", "weeks", "months", "periods", "in days", "in weeks", "in months")
    names = (name, *synonyms.split(","))
    return Field(name, tuple(f"{word} {unit}" for word in names for unit in units), "text")


DATE = _field(
    "date",
    "demand date,order date,sales date,sale date,invoice date,transaction date,posting date,"
    "document date,issue date,ship date,shipping date,shipment date,delivery date,datetime,"
    "timestamp,datum,belegdatum,fecha,data,ds,day,week starting,week start,week commencing,"
    "week ending,week end,year week,year month,period,week,week no,week number,wk,kw,woche,month,"
    "monat,maand,mois,mes,quarter,periode,time",
)
YEAR = _field("year", "yr,jahr,jaar,annee,ano")
QUANTITY = _field(
    "quantity",
    "qty,demand,demand qty,demand quantity,quantity ordered,qty ordered,ordered qty,"
    "ordered quantity,quantity sold,qty sold,units sold,sold,sales qty,sales quantity,sales units,"
    "units,order qty,order quantity,quantity shipped,qty shipped,shipped qty,shipped,invoiced qty,"
    "qty invoiced,issued,qty issued,issues,usage,consumption,pcs,pieces,menge,anzahl,absatz,aantal,"
    "quantite,qte,cantidad,quantidade,quantita,sum of qty,sum of quantity,sum of units,"
    "volume,sales",
)
STATUS = _field(
    "status",
    "order status,line status,type,line type,entry type,transaction type,movement type,movement,"
    "document type,order type,direction,postenart,belegart",
)
DESCRIPTION = _field(
    "description", "item description,product description,desc,product name,item name,bezeichnung"
)
TIMES = (
    _timed("lead_time", "lt,supplier lead time,mean lead time,average lead time,lieferzeit"),
    _timed("lead_time_sd", "lt sd,sd lead time,lead time std,lead time std dev,lead time stdev"),
    _timed("review_period", "review,review interval,review time"),
)
# Beside a history, "Max" and "Average" sum up the periods, so only these overrule an estimate.
EXPERT = (Field("high"), Field("mode", ("most likely",)))
# Where each column is a SKU, these are not.
NOT_A_SKU = _field(
    "price",
    "unit price,cost,unit cost,revenue,description,comment,comments,note,notes,remarks,promotion,"
    "promo,holiday,working days,days,weekday,index,average,avg,mean,max,min,on hand",
)
