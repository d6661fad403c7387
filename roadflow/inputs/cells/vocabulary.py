"""The words that tell what a column holds, in lower case and without accents."""

from typing import Literal

from roadflow.inputs.cells.columns import words_of

Unit = Literal["vehicles", "households", "people"]


def _words(text: str) -> frozenset[str]:
    # Through `words_of`, so that the lists lose their accents exactly as column names do.
    return frozenset(words_of(text))


LONGITUDE = _words(
    "lon long lng longitude longitud longitudine lange laenge langengrad laengengrad lengtegraad"
    " долгота 経度 经度"
)
LATITUDE = _words(
    "lat latitude latitud latitudine breite breitengrad breedtegraad широта 緯度 纬度"
)
EASTING = _words("x xcoord coordx utmx easting rechtswert ostwert")
NORTHING = _words("y ycoord coordy utmy northing hochwert nordwert")
AXES = LONGITUDE | LATITUDE | EASTING | NORTHING
SHAPE = _words("wkt geometry geom thegeom wktgeom geomwkt geometrywkt geometrie geometria")

UNITS: dict[Unit, frozenset[str]] = {
    "vehicles": _words(
        "vehicles vehicle veh vehs cars car autos automobiles fahrzeuge kfz pkw vehículos coches"
        " carros véhicules voitures veículos viaturas veicoli voertuigen pojazdy fordon автомобили"
    ),
    "households": _words(
        "households household hh hhs hhld hhlds homes houses dwellings dwelling housing hu families"
        " residences haushalte wohnungen hogares viviendas familias ménages foyers logements"
        " domicílios alojamentos famiglie abitazioni huishoudens woningen hushåll домохозяйства"
        " 世帯 世帯数"
    ),
    "people": _words(
        "people persons person pers population pop residents inhabitants evacuees occupants pax"
        " einwohner ew bevölkerung bevoelkerung personen bewohner población personas habitantes"
        " residentes habitants personnes população pessoas moradores popolazione abitanti persone"
        " residenti inwoners bevolking ludność mieszkańcy befolkning nüfus население 人口"
    ),
}
# These may as well head a column that numbers the households as one that counts them.
SINGULAR = _words("vehicle veh car household hh dwelling person")

# Others who have to leave, and would be forgotten if "cars" or "residents" were taken as everybody.
OTHERS = _words("trucks buses motorcycles vans trailers rvs lkw visitors tourists guests")

# Those who are in the zone without living there.
Role = Literal["workers", "visitors"]
ROLES: dict[Role, frozenset[str]] = {
    "workers": _words(
        "jobs job employees employee employment emp empl workers worker workforce staff"
        " arbeitsplätze arbeitsplaetze beschäftigte beschaeftigte mitarbeiter empleos empleo"
        " empleados trabajadores emplois salariés empregos empregados trabalhadores addetti"
        " dipendenti lavoratori banen werknemers 従業者数"
    ),
    "visitors": _words(
        "visitors visitor tourists tourist guests guest besucher touristen gäste visitantes"
        " turistas visiteurs touristes visitatori turisti bezoekers"
    ),
}
# A name with one of these counts only some of the people or homes.
SUBGROUP = _words(
    "no without zero male males female females men women children kids elderly seniors disabled"
    " under over plus vacant empty owner renter poverty"
)

# A count of part of a polygon, which somebody has worked out for a purpose like ours.
PART = _words("zone clip clipped inside within exposed affected risk evac evacuated evacuating")

COUNT = _words(
    "count counts cnt total demand n quantity qty anzahl zahl cantidad quantidade aantal"
)
# "Number of homes" counts them; "home number" does not.
NUMBER = _words("number num nb nbr nr nombre número numero")
FILLER = _words("tot totale est estimate estimated sum all of de di der the in units gesamt census")

CAPACITY = _words(
    "capacity cap room spaces places slots limit kapazität kapazitaet plätze plaetze capacidad"
    " plazas aforo cupo capacité capacidade lotação vagas capacità capienza posti capaciteit"
    " вместимость 収容人数"
)
CAPACITY_UNITS: dict[Unit, frozenset[str]] = {
    "vehicles": _words("parking stalls parkplätze stellplätze"),
    "people": _words("beds cots seats betten camas lits aforo lotação 収容人数"),
}
MAXIMUM = _words("max maximum máxima maximale shelter evac evacuation for")
UNLIMITED = _words(
    "unlimited inf infinite infinity nolimit unbegrenzt ilimitado ilimitada illimité"
)

IDENTIFIER = _words(
    "id fid gid oid cid uid objectid geoid osmid index idx key code codigo cod fips zip zipcode"
    " postcode postal plz tract block statefp countyfp tractce apn parcel phone tel telephone"
    " row unnamed housenumber hausnummer epsg srid crs"
)
# One amount divided by another, or a statistic of them. Such a column is never a count.
RATIO = _words(
    "density dens den densidad densidade densité dichte per pro por par pct pc perc prct percent"
    " percentage rate ratio share prop proportion frac fraction avg ave av average mean median med"
    " mdn durchschnitt mittel promedio media moyenne moyen size sz income inc age moe margin"
    " change chg growth sqkm sqmi je ha hectare acre rank score medinc mhi medage medval rent"
)
# Numbers that describe a place, rather than count what is there.
MEASURE = RATIO | _words(
    "area aland awater km shape length leng perimeter elevation elev altitude alt height z year"
    " date time name type address street description notes intptlat intptlon"
)
# The ids by which statistical offices join their tables to shapes.
AREA_ID = _words("geoid geoidfq affgeoid ucgid gisjoin fips tract tractce blockgroup zcta")

STATUS = _words(
    "status stat availability estado estatus statut état stato zustand situação situación"
    " disponibilidad disponibilité toestand durum статус 状態 状況 開設状況"
)
PLAINLY_OPEN = _words(
    "open offen geöffnet abierto abierta ouvert ouverte aberto aberta aperto aperta geopend öppen"
    " åpen åben otwarty otwarte открыт открыто 開設 開設中 opened accepting active activated"
    " operational operating aktiv activo activa habilitado habilitada operativo actif ativo ativa"
    " attivo"
)
# These are as often said of meals or parking.
OPEN = PLAINLY_OPEN | _words("available verfügbar disponible disponível")
USABLE = _words("usable useable ready safe in service")
# These say so wherever they stand in a row. "Full" may be a church's name, and "ferme" a farm's.
OUT_OF_USE = _words(
    "closed damaged destroyed flooded burned burnt condemned demolished decommissioned demobilized"
    " deactivated unusable unsafe inoperable geschlossen beschädigt zerstört dañado dañada"
    " destruido endommagé détruit danificado danneggiato gesloten 閉鎖"
)
SHUT = OUT_OF_USE | _words(
    "close full inactive unavailable voll belegt cerrado lleno completo fermé complet fechado"
    " lotado chiuso pieno cancelled canceled standby"
)
YES = _words("yes y true t 1 x ja sí oui sim wahr vrai verdadero")
NO = _words("no n false f 0 not nein non não nee falsch faux falso")
OCCUPIED = _words("occupancy occupied used taken headcount current currently")
REMAINING = _words("remaining available avail free left vacant")
NAME = ("name", "shelter name", "shelter", "site name", "facility name", "facility", "site")
NAME_ABROAD = ("nombre", "nom", "nome", "naam", "bezeichnung", "название", "名称", "title", "label")
TOTAL = _words(
    "total totals subtotal grandtotal sum summe gesamt gesamtsumme insgesamt totale totaal totaux"
    " suma soma somme итого всего 合計 合计"
)


def units_in(words: list[str], table: dict[Unit, frozenset[str]] = UNITS) -> list[Unit]:
    """The units that the words of a name mention."""
    return [unit for unit, known in table.items() if known.intersection(words)]
