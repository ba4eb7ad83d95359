"""Other words for a table's keywords, in English, German, French, Spanish, Italian, Portuguese and Dutch.

They are written in lower case and without accents. Languages are parted by semicolons, in that order.
"""

import re


def meanings(**words: str) -> dict[str, str]:
    return {word: meaning for meaning, spellings in words.items() for word in re.split(r"[,;]\s+", spellings)}


_LOWER = (
    "min, minimum; untergrenze, untere grenze, untere schranke, mindestmenge; borne inferieure, borne inf, "
    "limite inferieure, inferieur; limite inferior, cota inferior, inferior, minimo; limite inferiore, inferiore; "
    "ondergrens"
)
_UPPER = (
    "max, maximum; obergrenze, obere grenze, obere schranke, hochstmenge, hoechstmenge; borne superieure, borne sup, "
    "limite superieure, superieur; limite superior, cota superior, superior, maximo; limite superiore, superiore, "
    "massimo; bovengrens"
)
_UNIT = "einheit, einheiten; unite, unites; unidad, unidades; unita, unita di misura; unidade; eenheid, eenheden"
_REMARK = (
    "bemerkung, bemerkungen, anmerkung, anmerkungen, notiz, notizen, kommentar, beschreibung; remarque, remarques, "
    "commentaire, commentaires; nota, notas, comentario, comentarios, descripcion, observaciones; commento, commenti, "
    "descrizione; descricao, observacoes; opmerking, opmerkingen, omschrijving, toelichting"
)
_VALUE = "wert, werte; valeur, valeurs; valor, valores; valore, valori; waarde, waarden"

COLUMNS = meanings(
    name="objective, objectives, product, item, resource; bezeichnung, zeile, ziel, ziele, restriktion, "
    "nebenbedingung, nebenbedingungen, produkt; nom, ligne, objectif, objectifs, contrainte, contraintes, produit; "
    "nombre, fila, objetivo, objetivos, restriccion, restricciones, producto; nome, riga, obiettivo, obiettivi, "
    "vincolo, vincoli, prodotto; linha, restricao, restricoes, produto; naam, rij, doel, doelen, beperking, "
    "beperkingen",
    sense="senses, min/max, max/min, goal; richtung, sinn, vergleich, zeichen; sens, signe, operateur; sentido, signo, "
    "relacion, direccion, operador; senso, verso, segno, relazione, direzione, operatore; sinal, relacao, direcao; "
    "richting, teken, relatie",
    limit="available, availability, capacity, required, requirement, bound; grenze, grenzwert, schranke, rechte seite, "
    "kapazitat, kapazitaet, verfugbar, verfuegbar; limite, borne, second membre, capacite, disponible; lado derecho, "
    "capacidad; termine noto, capacita, disponibile; lado direito, capacidade, disponivel; grens, limiet, rechterlid, "
    "capaciteit, beschikbaar",
    lower=_LOWER,
    upper=_UPPER,
    unit=_UNIT,
    constant="konstante; constante; costante",
    priority="prioritat, prioritaet; priorite; prioridad; priorita; prioridade; prioriteit",
    weight="gewicht, gewichtung; poids; peso",
    result="sum; summe, gesamt, linke seite, schlupf; somme, totaux; suma, totales, holgura; totale, totali, somma; "
    "soma, totais, folga; totaal, totalen, som",
    remark=_REMARK,
)
ROWS = meanings(
    lower=f"at least, {_LOWER}",
    upper=f"at most, {_UPPER}",
    type="domain; typ, art, variablentyp; type de variable; tipo, tipo de variable; soort",
    model="modell, modellname; modele; modelo; modello",
    result=f"{_VALUE}; losung, loesung; solucion; soluzione; solucao; oplossing",
    remark=f"{_UNIT}, {_REMARK}",
)
VERBS = meanings(
    min="minimize, minimise; minimieren, minimiere; minimiser; minimizar; minimizzare, minimizza; minimaliseren, "
    "minimaliseer",
    max="maximize, maximise; maximieren, maximiere; maximiser; maximizar; massimizzare, massimizza; maximaliseren, "
    "maximaliseer",
)
SENSES = VERBS | meanings(
    min="min, minimal; minimo; minimaal",
    max="max, maximal; maximo; massimo; maximaal",
    between="range; zwischen; entre; tra, fra; tussen",
    free="frei; libre; libero; livre; vrij",
    **{
        "<=": "at most, up to, no more than, not more than, less than, less or equal, less than or equal, "
        "less than or equal to, leq; hochstens, hoechstens, kleiner gleich, kleiner oder gleich, nicht mehr als; "
        "au plus, au maximum, inferieur ou egal, inferieur ou egal a; como maximo, a lo sumo, menor o igual, "
        "menor o igual que, menor o igual a; al massimo, al piu, minore o uguale, minore o uguale a; no maximo, "
        "menor ou igual, menor ou igual a; hoogstens, ten hoogste, hooguit, kleiner of gelijk, "
        "kleiner dan of gelijk aan",
        ">=": "at least, no less than, not less than, more than, greater than, greater or equal, "
        "greater than or equal, greater than or equal to, geq; mindestens, wenigstens, grosser gleich, "
        "groesser gleich, grosser oder gleich; au moins, au minimum, superieur ou egal, superieur ou egal a; "
        "al menos, como minimo, por lo menos, mayor o igual, mayor o igual que, mayor o igual a; almeno, al minimo, "
        "maggiore o uguale, maggiore o uguale a; pelo menos, no minimo, maior ou igual, maior ou igual a; minstens, "
        "ten minste, tenminste, groter of gelijk, groter dan of gelijk aan",
        "=": "exactly, equal, equals, equal to; gleich, genau; egal, egal a, exactement; igual, igual a, exactamente; "
        "uguale, uguale a, esattamente; exatamente; gelijk, gelijk aan, precies",
    },
)
TYPES = meanings(
    continuous="fractional; stetig, kontinuierlich, reell; continu, continue, reel, reelle; continuo, continua; reale",
    integer="integer, integers, int, whole, whole number, whole numbers, whole units; ganzzahlig, ganzzahl, "
    "ganze zahl; entier, entiere, entiers; entero, entera, enteros; intero, intera, interi; inteiro, inteira, "
    "inteiros; geheel, geheeltallig, geheel getal",
    binary="binary, bin, yes/no, 0/1; binar, binaer; binaire; binario, binaria; binair",
)
ANSWERS = meanings(
    yes="yes, y, x, 1, true, ✓, ✔; ja, j, wahr; oui, vrai; si, verdadero; vero; sim, verdadeiro; waar",
    no="no, n, 0, false; nein, falsch; non, faux; falso; nao; nee, onwaar",
)
NO_BOUND = meanings(
    none="none, free, no bound, no limit, unbounded, unlimited, infinite; keine, frei, unbegrenzt, unbeschrankt, "
    "unendlich; aucune, aucun, libre, illimite, infini; ninguno, ninguna, sin limite, ilimitado, infinito; nessuno, "
    "libero, illimitato; nenhum, livre, sem limite; geen, vrij, onbeperkt, oneindig"
)
HEADINGS = meanings(
    number="no, nr, #, id, n°, num, number, index, pos, position, line; nummer, lfd nr; numero",
    variable="variable, variables, var, column, col; spalte; colonne; columna; variabile, colonna; variavel, coluna; "
    "variabele, kolom",
    coefficient="coefficient, coefficients, coef, coeff, value, factor; koeffizient; coeficiente; coefficiente; "
    + _VALUE,
    scenario="scenario, scenarios, scenario name, case; szenario, szenarien; escenario, escenarios; scenari; cenario, "
    "cenarios",
)
TOTALS = meanings(
    total="total, totals, sum, used, usage, actual, achieved, consumed, consumption, result, lhs; summe, gesamt, ist, "
    "verbrauch, verbraucht, genutzt, ergebnis, wert; somme, utilise, utilisee, consomme, resultat, valeur; suma, "
    "usado, utilizado, consumo, resultado, valor; totale, somma, usato, utilizzato, risultato, valore; soma; totaal, "
    "som, gebruikt, verbruik, resultaat, waarde"
)
"""Single words that make a heading sound like totals."""
