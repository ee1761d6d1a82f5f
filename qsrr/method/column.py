"""The column: its name and size, and the kind of stationary phase that the name tells."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from qsrr.errors import QsrrError
from qsrr.method.keys import check_numbers

POROUS, CORE_SHELL = 0.62, 0.52
"""The usual total porosities of columns with fully porous and with core-shell particles."""
POROSITY_ERROR = 0.15
HILIC, ION_EXCHANGE = "HILIC", "ion exchange"

_CORE_SHELL_NAMES = re.compile(
    r"kinetex|cortecs|halo|ascentis[ -]?express|raptor|aeris|velox|boltimate|bioresolve rp|"
    r"(poro|nucleo|sun|bio|blue|eiro|core[ -]?)shell|\bspp\b|superficial|"
    r"\bcore\b|(accu|ultra|cosmo|speed|inert|capcell|solid|fused)core"
)
_LENGTH = r"(?:0[.,]\d+|\d+(?:[.,]\d{1,2})?) ?(?:[mcuμ]m)?(?: i\.? ?d\.?)?"
_SIZE = re.compile(rf"(?<![a-z\d.]){_LENGTH} ?[x×*] ?{_LENGTH}(?![\d])")
_OF_NO_PHASE = re.compile(r"[®™©]|\((?:r|tm)\)|\b(?:u?hp|up|rs|uf)lc(?![a-z])")
# The C of C18, but not the last letter of just any word before a number.
_C = r"(?:c-?|(?:\bl?|basi)c -?)"
# Short codes mean other things beside an alkyl chain, as in `LC-18-DB 5 µm`.
_NO_ALKYL = rf"^(?!.*(?:{_C}(?:18|8|30|4)\b|\bods|\brp)).*"
_NO_PARTICLE = r"(?![\d.,]* ?[uμ]m?\b)"
_GC_CODES = (
    r"\b(gc|glc|plot|wcot|pona|ffap|pdms)(?![a-z])|siloxane|silicone|\b(1|5|17|35) ?(sil ?)?ms\b|"
    r"(?<!pinnacle )\b((db|hp|zb|vf|cp|ov|spb|slb|bp|tg|cbp|elite|equity|optima)[-–_ ]?|"
    rf"(trb?|se|at|rt|sh|dm|ec|ht|007|mega)-)(\d+{_NO_PARTICLE}(?![.,]?\d)|wax|sil\b|fame|voc)|"
    r"(?<!pinnacle )\b(db|zb|vf|cp|spb|slb|tg|rt|gs|stx)-[a-z]|\bsh-i-|\bsp-?2\d{3}|"
    r"\bultra[- ]?([12]$|alloy)|% ?(di|cyanopropyl.?)?phenyl|factor ?four|\b(1?\d[05]|12) ?m\b"
)
OTHER_PHASES = {
    "chiral": r"chir[aeo]|cyclobond|cellulose|amylose|whelk|\blux\b|enantio|crownpak|daicel|"
    r"(cyclo|hydro|lipo|(alpha|beta|gamma|[αβγ]).?)dex|cyclos(il|e)\b|β-cd|\bchi-|astec [pc]|"
    r"(amy|cellu)coat|regis(pack|cell)|trefoil|pirkle|nucleo(dex|cel)|eurocel|resolvosil|larihc|"
    r"(teico|vanco|nico|tag|cd)shell|ultron es|\b(ovm|agp|ulmo|dnb|csp|(a[ds]|o[dj])-r?[h3])\b",
    "GC": r"\b(rtx|rxi|mxt|bpx)(?![a-z])|gas chrom|zebron|inertcap|tracegold|nukol|petrocol|vocol|"
    r"(carbo|inno|stabil|supelco|omega|fame|heavy|solgel-?|aqua|pure-)wax|"
    r"apiezon|squalane|pora(pak|plot|bond)|hayesep|chromosorb|dexsil|mol(ecular )?sieve|gaspro|"
    rf"carbo(xen|pack|sieve)|shincarbon|select (fame|pah|bio)|{_NO_ALKYL}({_GC_CODES})",
    "size exclusion": r"(?<![a-z])(d?sec|gpc|gfc|apc|sdv)(?![a-z])|size.?exclu|gel.?(filtr|perm)|"
    r"superdex|superose|sepha(dex|cryl)|pl ?gel|(styra|pheno|aqua|hydro|polar|bio-)gel|yarra|"
    r"(bio|poly)sep\b|zenix|ohpak|suprema|(meso|resi|oligo|poly)pore|beh ?(125|200|450)\b|\bsrt\b|"
    r"\bg\d{4} ?[sph]|\bgm(pw|h)|(super ?|ultra ?|up-)(sw|aw|hz?m?\b|hz?\d|multipore)|[sp]w ?xl|"
    r"(enviro|visco|hsp|jordi )gel|viscotek|novema|pss gram|bio-beads|\bhw-\d|\benrich \d|"
    r"asahipak g[fs]|sepharose (cl|\db)|(biosuite|bio-sil) (125|250|4[05]0)\b|"
    r"\b((k[fdw]|g[fs]|lf)-?[2-8]\d|sb-80)\d|tsk.*alpha|protein.?pak \d|diol-[123]\d0",
    "mixed-mode": r"mix(ed)?.?mode|multi.?modal|primesep|obelisc|trinity|scherzo|coresep|amaze|"
    r"promix|newcrom [ab]|heritage ma|omnipac|glycanpac|intrada (amino|organic)|polar x\b|\bbist\b|"
    r"acclaim surfactant|pak cr\b|\bduet\b|\bmmc\b|capto adhere|apatite|\b[ac]x-c18|bs-c\d|"
    r"(c-?(18|8)|\brp)[ /+-]*([sw]?[ac]x|anion|cation)\b",
    "hydrophobic interaction": r"\bhic\b|hydrophobic int|poly(propyl|ethyl|methyl) a|"
    rf"{_NO_ALKYL}(butyl|phenyl|ether|octyl)[ -](npr|[56]pw|650|sepharose|ff\b)|"
    r"(hitrap|capto|toyopearl) (butyl|phenyl|octyl)",
    "ion exclusion": r"(ion|ligand).?exclu|ligand.?exch|aminex|rezex|\bhpx|hi-?plex|sugar.?pak|"
    r"supelcogel (c|h|k|pb|ag)|hyperrez|(carbo|ic)sep|coregel|metacarb|eurokat|\bice-|\bkc-?811|"
    r"sugar (s[a-z]|ks)\b|\bs[chpz]\d{4}|\bscr-?10|\broa\b|carbomix",
    "affinity": r"affi(nity|-gel)|protein[ -]?[agl]\b|mabselect|mabcapture|\bimac\b|(his|gs)trap|"
    r"\bnta\b|heparin|lectin\b|boronate|streptavidin|\b(con ?a|iam|hsa)\b|\bfcr|(ni|blue) seph",
    "SFC": r"\bsfc\b|supercritical|\bupc2|torus|viridis|ethyl.?pyridin|\b2-?(ep|pic)\b|dcpak|"
    r"greensep|shim-?pack uc",
    "normal-phase": rf"normal.?phase|\bnp-?(hp)?lc\b|{_NO_ALKYL}((^| )np$|alumina|florisil)",
}
"""The kinds of column for modes other than reversed phase, HILIC and ion exchange."""
# The first that fits counts: `C18-Amide` is reversed phase, and any phase may be on silica.
_PHASES = {
    HILIC: r"hilic",
    **OTHER_PHASES,
    ION_EXCHANGE: r"carbopac|ionpac(?! ns)|ion.?exchange|\biex\b|mono ?[qs]\b|deae|metrosep|"
    rf"\b[sw][ac]x\b|{_NO_ALKYL}(\b([ac]e?x|ic|qa?|[ac]s\d+[a-z]?|anion|cation)\b|propac|aminopac|"
    r"dnapac|prp-?x|poly(cat|wax|sulfo)|allsep|proteomix|dowex|(source|capto) ?\d*[qs]\b|"
    r"poros (\d+ )?[hx][qs]|super ?q|gen-pak|bio mab|amberlite i|nuvia|"
    r"\b(sp|cm)[ -](\dpw|stat|npr|sepharose|ff|hp)|nucleosil.*\bs[ab]\b)",
    "pentafluorophenyl": r"pfp|\bf5\b|fluoro",
    "phenyl": r"phenyl",
    "cyano": r"cyano|\bcn\b",
    "graphite": r"hypercarb|graphit",
    "C30": rf"{_C}30\b",
    "C18": rf"{_C}18|\bods|rp[ -]?18|\bt3\b|octadecyl",
    "C8": rf"{_C}8\b|rp[ -]?8\b|\boctyl.*sil",
    "C4": rf"{_C}4\b(?![.,]\d\b)|\bbutyl.*sil",
    "reversed-phase": rf"\brp\b|alkyl|{_C}1[246]\b|\babz|bonus|amino acid",
}
_ALSO_HILIC = re.compile(
    r"amide|\bzic|\bnh2|\b(amino|diol|silica|si|sioh|aps|oh5|amine)\b|(\b|\d)sil(-\d+a)?(,|$)|"
    r"porasil|sugar|polyhydroxyethyl|polyamine|glycan|carbohydrate|diamond hydride"
)
_SHORTEST_CAPILLARY_MM = 5000


@lru_cache(maxsize=1024)
def _phase_of(name: str | None) -> str | None:
    plain = plain_name(name)
    named = (phase for phase, marks in _PHASES.items() if re.search(marks, plain))
    is_polar = _ALSO_HILIC.search(plain) and not re.search("reversed?.?phase", plain)
    return next(named, HILIC if is_polar else None)


def plain_name(name: str | None) -> str:
    """A column's name in small letters, without the trademarks and sizes that catalogues add.

    >>> plain_name("Ascentis® Express C₁₈ HPLC, 15 cm × 4.6 mm")
    'ascentis express c18 ,'
    """
    text = unicodedata.normalize("NFKC", _OF_NO_PHASE.sub(" ", (name or "").casefold()))
    return " ".join(_SIZE.sub(" ", " ".join(text.split())).split())


@dataclass(frozen=True)
class Column:
    """A chromatographic column. `porosity` is the share of the tube that the eluent fills."""

    name: str | None = None
    length_mm: float | None = None
    diameter_mm: float | None = None
    particle_um: float | None = None
    porosity: float | None = None
    plates: float | None = None
    tailing: float | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.name, str | None):
            raise QsrrError(f"name takes text in quotes, not {self.name!r}")
        limits = {
            "length_mm": (1, 1e5, "mm"),
            "diameter_mm": (0.01, 1000, "mm"),
            "particle_um": (0.5, 200, "µm"),
            "porosity": (0.01, 1, ""),
            "plates": (10, 1e12, ""),
            "tailing": (0.5, 10, ""),
        }
        check_numbers(self, limits)
        if self.length_mm and self.diameter_mm and self.length_mm < self.diameter_mm:
            raise QsrrError(
                "length_mm is less than diameter_mm; are they swapped, or is the length in cm or"
                " the diameter in µm?"
            )

    @property
    def phase(self) -> str | None:
        """The kind of stationary phase, where the name tells it; a column of metres is for GC."""
        is_capillary = (self.length_mm or 0) >= _SHORTEST_CAPILLARY_MM
        return "GC" if is_capillary else _phase_of(self.name)

    @property
    def is_core_shell(self) -> bool:
        return _CORE_SHELL_NAMES.search(plain_name(self.name)) is not None

    @property
    def tube_ml(self) -> float | None:
        """The volume of the empty tube."""
        if not (self.length_mm and self.diameter_mm):
            return None
        return math.pi * self.diameter_mm**2 / 4 * self.length_mm / 1000

    @property
    def likely_porosity(self) -> float:
        return self.porosity or (CORE_SHELL if self.is_core_shell else POROUS)

    def __str__(self) -> str:
        size = f"{self.length_mm:g} × {self.diameter_mm:g} mm" if self.tube_ml else ""
        particle = f"{self.particle_um:g} µm" if self.particle_um else ""
        return ", ".join(filter(None, [self.name, size, particle]))
