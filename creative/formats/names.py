"""The names of special functions in other systems, as one table for reading and writing.

A function is listed only where both systems define it alike. The letters a, b, ... are SymPy's arguments in its order;
a name without brackets takes those. Functions that need more than another name are in the module of their system.
"""

import re
from dataclasses import dataclass
from typing import Any

import sympy as sp

from creative.functions.jacobi import jacobi
from orealg.syntax import reader

FUNCTIONS: dict[str, Any] = reader.FUNCTIONS | {"jacobi": jacobi, "Mod": sp.Mod}

_TABLE = """
SymPy                   Mathematica             Maple               FORM
sqrt(a)                 Sqrt                    sqrt                sqrt_
exp(a)                  Exp                     exp                 -
log(a)                  Log                     ln                  ln_
sin(a)                  Sin                     sin                 sin_
cos(a)                  Cos                     cos                 cos_
tan(a)                  Tan                     tan                 tan_
cot(a)                  Cot                     cot                 -
sec(a)                  Sec                     sec                 -
csc(a)                  Csc                     csc                 -
sinc(a)                 Sinc                    -                   -
sinh(a)                 Sinh                    sinh                sinh_
cosh(a)                 Cosh                    cosh                cosh_
tanh(a)                 Tanh                    tanh                tanh_
coth(a)                 Coth                    coth                -
sech(a)                 Sech                    sech                -
csch(a)                 Csch                    csch                -
asin(a)                 ArcSin                  arcsin              asin_
acos(a)                 ArcCos                  arccos              acos_
atan(a)                 ArcTan                  arctan              atan_
atan2(a,b)              ArcTan(b,a)             arctan              -
acot(a)                 ArcCot                  -                   -
asec(a)                 ArcSec                  arcsec              -
acsc(a)                 ArcCsc                  arccsc              -
asinh(a)                ArcSinh                 arcsinh             asinh_
acosh(a)                ArcCosh                 arccosh             acosh_
atanh(a)                ArcTanh                 arctanh             atanh_
acoth(a)                ArcCoth                 arccoth             -
asech(a)                ArcSech                 arcsech             -
acsch(a)                ArcCsch                 arccsch             -
Abs(a)                  Abs                     abs                 abs_
sign(a)                 Sign                    signum              -
re(a)                   Re                      Re                  -
im(a)                   Im                      Im                  -
arg(a)                  Arg                     argument            -
conjugate(a)            Conjugate               conjugate           -
floor(a)                Floor                   floor               -
ceiling(a)              Ceiling                 ceil                -
Mod(a,b)                Mod                     -                   -
KroneckerDelta(a,b)     KroneckerDelta          -                   delta_
DiracDelta(a)           DiracDelta              Dirac               delta
DiracDelta(a,b)         -                       Dirac(b,a)          -
LambertW(a)             ProductLog              LambertW            -
factorial(a)            Factorial               factorial           fac_
factorial2(a)           Factorial2              doublefactorial     -
subfactorial(a)         Subfactorial            -                   -
binomial(a,b)           Binomial                binomial            binom_
rf(a,b)                 Pochhammer              pochhammer          Pochhammer
ff(a,b)                 FactorialPower          -                   -
gamma(a)                Gamma                   GAMMA               Gamma
uppergamma(a,b)         Gamma                   GAMMA               -
lowergamma(a,b)         Gamma(a,0,b)            -                   -
loggamma(a)             LogGamma                lnGAMMA             -
beta(a,b)               Beta                    Beta                -
polygamma(a,b)          PolyGamma               Psi                 -
harmonic(a)             HarmonicNumber          harmonic            -
harmonic(a,b)           HarmonicNumber          harmonic            -
zeta(a)                 Zeta                    Zeta                Zeta
zeta(a,b)               HurwitzZeta             Zeta(0,a,b)         -
polylog(a,b)            PolyLog                 polylog             lin_
lerchphi(a,b,c)         HurwitzLerchPhi         LerchPhi            -
catalan(a)              CatalanNumber           -                   -
fibonacci(a)            Fibonacci               fibonacci           -
fibonacci(a,b)          Fibonacci               fibonacci           -
lucas(a)                LucasL                  -                   -
bernoulli(a,b)          BernoulliB              bernoulli           -
bernoulli(a)            BernoulliB(a,1)         bernoulli(a,1)      -
erf(a)                  Erf                     erf                 -
erf2(a,b)               Erf                     -                   -
erfc(a)                 Erfc                    erfc                -
erfi(a)                 Erfi                    erfi                -
fresnels(a)             FresnelS                FresnelS            -
fresnelc(a)             FresnelC                FresnelC            -
Ei(a)                   ExpIntegralEi           Ei                  -
expint(a,b)             ExpIntegralE            Ei                  -
li(a)                   LogIntegral             Li                  -
Si(a)                   SinIntegral             Si                  -
Ci(a)                   CosIntegral             Ci                  -
Shi(a)                  SinhIntegral            Shi                 -
Chi(a)                  CoshIntegral            Chi                 -
besselj(a,b)            BesselJ                 BesselJ             -
bessely(a,b)            BesselY                 BesselY             -
besseli(a,b)            BesselI                 BesselI             -
besselk(a,b)            BesselK                 BesselK             -
hankel1(a,b)            HankelH1                HankelH1            -
hankel2(a,b)            HankelH2                HankelH2            -
jn(a,b)                 SphericalBesselJ        -                   -
yn(a,b)                 SphericalBesselY        -                   -
hn1(a,b)                SphericalHankelH1       -                   -
hn2(a,b)                SphericalHankelH2       -                   -
airyai(a)               AiryAi                  AiryAi              -
airybi(a)               AiryBi                  AiryBi              -
airyaiprime(a)          AiryAiPrime             AiryAi(1,a)         -
airybiprime(a)          AiryBiPrime             AiryBi(1,a)         -
elliptic_k(a)           EllipticK               -                   -
elliptic_e(a)           EllipticE               -                   -
legendre(a,b)           LegendreP               LegendreP           -
assoc_legendre(a,b,c)   LegendreP               -                   -
chebyshevt(a,b)         ChebyshevT              ChebyshevT          -
chebyshevu(a,b)         ChebyshevU              ChebyshevU          -
gegenbauer(a,b,c)       GegenbauerC             GegenbauerC         -
jacobi(a,b,c,d)         JacobiP                 JacobiP             -
hermite(a,b)            HermiteH                HermiteH            -
laguerre(a,b)           LaguerreL               LaguerreL           -
assoc_laguerre(a,b,c)   LaguerreL               LaguerreL           -
hyper(a,b,c)            HypergeometricPFQ       hypergeom           -
meijerg(a,b,c)          MeijerG                 MeijerG             -
appellf1(a,b,c,d,e,f)   AppellF1                AppellF1            -
"""


@dataclass(frozen=True)
class Spelling:
    """Another system's call of a SymPy function. A slot is the letter of one of SymPy's arguments, or a fixed digit."""

    function: Any
    name: str
    slots: tuple[str, ...]

    def read(self, arguments: list[Any]) -> list[Any] | None:
        """SymPy's arguments, if these fit."""
        pairs = list(zip(self.slots, arguments, strict=False))
        if len(arguments) != len(self.slots) or any(slot.isdigit() and a != int(slot) for slot, a in pairs):
            return None
        return [a for slot, a in sorted(pairs, key=lambda pair: pair[0]) if not slot.isdigit()]

    def written(self, arguments: tuple[Any, ...]) -> list[Any] | None:
        if len(arguments) != sum(slot.isalpha() for slot in self.slots):
            return None
        return [int(slot) if slot.isdigit() else arguments[ord(slot) - ord("a")] for slot in self.slots]


def spellings(system: str) -> list[Spelling]:
    header, *rows = map(str.split, _TABLE.strip().splitlines())
    result = []
    for row in rows:
        (own, *letters), foreign = re.findall(r"\w+", row[0]), re.findall(r"\w+", row[header.index(system)])
        if foreign:
            result.append(Spelling(FUNCTIONS[own], foreign[0], tuple(foreign[1:] or letters)))
    return result
