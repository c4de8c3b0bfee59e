"""Classical identities, from the tables: DLMF, A=B, Concrete Mathematics, and Gradshteyn and Ryzhik.

A line is `name: lhs = rhs`, with assumptions after a bar. n, m, l are natural and N an integer; a, b, c, p, s, x, y are
positive; u, v, r are real; z, w are complex. The bound variables are i, j, k and t, q.
"""

from dataclasses import dataclass

import sympy as sp

import creative as cr

_KINDS = {
    "n m l": {"integer": True, "nonnegative": True},
    "N i j k": {"integer": True},
    "a b c p s x y": {"positive": True},
    "u v r t q": {"real": True},
    "z w": {},
}
NAMES = {s.name: s for names, kind in _KINDS.items() for s in sp.symbols(names, **kind)}
NAMES |= {"C": sp.binomial, "F": sp.factorial, "G": sp.gamma, "H": sp.harmonic, "Int": sp.Integral, "jacobi": cr.jacobi}
NAMES |= {"J": sp.besselj, "Y": sp.bessely, "K": sp.besselk, "BI": sp.besseli, "L": sp.assoc_laguerre, "P": sp.legendre}
NAMES |= {"T": sp.chebyshevt, "U": sp.chebyshevu, "He": sp.hermite, "delta": sp.KroneckerDelta, "fib": sp.fibonacci}


@dataclass(frozen=True)
class Identity:
    lhs: sp.Expr
    rhs: sp.Expr
    assume: tuple = ()

    def prove(self):
        return cr.prove(self.lhs, self.rhs, assume=list(self.assume))


def read(line):
    formula, _, conditions = line.partition("|")
    lhs, rhs = (sp.sympify(side, locals=NAMES) for side in formula.split(" = "))
    return Identity(lhs, rhs, tuple(sp.sympify(f"[{conditions}]", locals=NAMES)))


def table(text):
    return dict(line.split(": ", 1) for line in text.replace("\n    ", " ").strip().splitlines())


FINITE = table("""
binomial: Sum(C(n,k)*z**k*w**(n-k), (k,0,n)) = (z+w)**n
vandermonde-integers: Sum(C(m,k)*C(l,n-k), (k,0,n)) = C(m+l,n)
upper-sum: Sum(C(k,m), (k,0,n)) = C(n+1,m+1)
parallel-sum: Sum(C(z+k,k), (k,0,n)) = C(z+n+1,n)
alternating-head: Sum((-1)**k*C(z,k), (k,0,m)) = (-1)**m*C(z-1,m)
alternating-head-integers: Sum((-1)**k*C(n,k), (k,0,m)) = (-1)**m*C(n-1,m)
upper-convolution: Sum(C(k,m)*C(n-k,l), (k,0,n)) = C(n+1,m+l+1)
inversion: Sum((-1)**k*C(n,k)*C(k,m), (k,0,n)) = (-1)**n*delta(n,m)
subsets: Sum(C(n,k)*C(k,m), (k,m,n)) = 2**(n-m)*C(n,m) | m <= n
subsets-all: Sum(C(n,k)*C(k,m), (k,0,n)) = 2**(n-m)*C(n,m)
quotient: Sum(C(m,k)/C(n,k), (k,0,m)) = (n+1)/(n+1-m) | n >= m
dixon: Sum((-1)**k*C(n+m,n+k)*C(m+l,m+k)*C(l+n,l+k), (k,-n,n)) = F(n+m+l)/(F(n)*F(m)*F(l))
suranyi: Sum(C(m,k)**2*C(n+2*m-k,2*m), (k,0,m)) = C(n+m,m)**2
saalschuetz-binomial: Sum(C(m,k)*C(n,k)*C(z+k,m+n), (k,0,n)) = C(z,m)*C(z,n)
saalschuetz-hyper: hyper([-n,a,b],[c,1+a+b-c-n],1) = rf(c-a,n)*rf(c-b,n)/(rf(c,n)*rf(c-a-b,n)) | c > a+b
chu-hyper: hyper([-n,z],[c],1) = rf(c-z,n)/rf(c,n)
dawson: Sum((-S(1)/2)**k*C(n,k)*C(2*k,k), (k,0,n)) = (1+(-1)**n)/2*C(n,floor(n/2))/2**n
alternating-squares: Sum((-1)**k*C(n,k)**2, (k,0,n)) = Piecewise(((-1)**(n/2)*C(n,n/2), Eq(Mod(n,2),0)), (0,True))
catalan: Sum(catalan(k)*catalan(n-k), (k,0,n)) = catalan(n+1)
touchard: Sum(C(n,2*k)*2**(n-2*k)*catalan(k), (k,0,floor(n/2))) = catalan(n+1)
narayana: Sum(C(n,k)*C(n,k-1)/n, (k,1,n)) = catalan(n) | n >= 1
delannoy: Sum(C(n,k)*C(n+k,k), (k,0,n)) = P(n,3)
delannoy-two: Sum(C(m,k)*C(n,k)*2**k, (k,0,n)) = Sum(C(n,k)*C(m+k,n), (k,0,n))
grosswald: Sum((-2)**(-k)*C(n,m+k)*C(n+m+k,k), (k,0,n-m)) = (-1)**((n-m)/2)*2**(m-n)*C(n,(n-m)/2)*(1+(-1)**(n-m))/2
    | n >= m
dougall: Sum((a+2*k)*rf(a,k)*rf(b,k)*rf(c,k)*rf(-n,k)/(a*F(k)*rf(1+a-b,k)*rf(1+a-c,k)*rf(1+a+n,k)), (k,0,n))
    = rf(1+a,n)*rf(1+a-b-c,n)/(rf(1+a-b,n)*rf(1+a-c,n)) | a > b, a > c
kummer-terminating: Sum(rf(a,k)*rf(-n,k)*(-1)**k/(F(k)*rf(1+a+n,k)), (k,0,n)) = rf(1+a,n)/rf(1+a/2,n)
apery-recurrence: (n+2)**3*Sum(C(n+2,k)**2*C(n+2+k,k)**2, (k,0,n+2)) + (n+1)**3*Sum(C(n,k)**2*C(n+k,k)**2, (k,0,n))
    = (2*n+3)*(17*n**2+51*n+39)*Sum(C(n+1,k)**2*C(n+1+k,k)**2, (k,0,n+1))
harmonic-squares: Sum(C(n,k)**2*H(k), (k,0,n)) = C(2*n,n)*(2*H(n)-H(2*n))
paule-schneider-1: Sum((1+(n-2*k)*H(k))*C(n,k), (k,0,n)) = 1
paule-schneider-4: Sum((1+4*(n-2*k)*H(k))*C(n,k)**4, (k,0,n)) = (-1)**n*C(2*n,n)
ahlgren-ono: Sum(C(n,k)**2*C(n+k,k)**2*(1+2*k*H(n+k)+2*k*H(n-k)-4*k*H(k)), (k,1,n)) = 0
harmonic-upper: Sum(C(k,m)*H(k), (k,0,n)) = C(n+1,m+1)*(H(n+1)-1/(m+1))
harmonic-convolution: Sum(H(k)*H(n-k), (k,0,n)) = (n+1)*(H(n+1)**2-H(n+1,2)-2*H(n+1)+2)
dilcher: Sum((-1)**(k+1)*C(n,k)/k**2, (k,1,n)) = Sum(H(k)/k, (k,1,n))
carlitz: Sum(C(i+j,i)*C(n-i,j)*C(n-j,n-i-j), (j,0,n-i), (i,0,n)) = Sum(C(2*k,k), (k,0,n))
hirschhorn: Sum(Sum(C(n,j), (j,0,k))**2, (k,0,n)) = (n+2)*2**(2*n-1) - n*C(2*n,n)/2
trinomial: Sum(C(n,i)*C(i,j)*z**j, (j,0,i), (i,0,n)) = (2+z)**n
absolute: Sum(Abs(n-k)*C(2*n,k), (k,0,2*n)) = n*C(2*n,n)
minimum: Sum(C(n,k)*C(m,k), (k,0,Min(n,m))) = C(n+m,n)
natural-bounds: Sum(C(n,k)*C(m,k), (k,-oo,oo)) = C(n+m,n)
floor-sum: Sum(floor(k/2), (k,0,n)) = floor(n/2)*floor((n+1)/2)
every-third: Sum(C(n,3*k), (k,0,n)) = (2**n+2*cos(n*pi/3))/3
cubes: Sum(k**3, (k,1,N)) = (N*(N+1)/2)**2
wallis-product: Product(4*k**2/(4*k**2-1), (k,1,n)) = 16**n/((2*n+1)*C(2*n,n)**2)
fibonacci-addition: fib(n+m+1) = fib(n+1)*fib(m+1)+fib(n)*fib(m)
fibonacci-catalan: fib(n)**2-fib(n-m)*fib(n+m) = (-1)**(n-m)*fib(m)**2
cassini-integers: fib(N+1)*fib(N-1)-fib(N)**2 = (-1)**N
fibonacci-binomial: Sum(C(n,k)*fib(k+m), (k,0,n)) = fib(2*n+m)
binet: fib(n) = (GoldenRatio**n-(1-GoldenRatio)**n)/sqrt(5)
derangements: Sum(C(n,k)*subfactorial(k), (k,0,n)) = F(n)
dirichlet-kernel: 2*sin(z/2)*Sum(cos(k*z), (k,1,n)) = sin((n+S(1)/2)*z)-sin(z/2)
geometric: Sum(z**k, (k,0,n)) = (1-z**(n+1))/(1-z) | Ne(z,1)
geometric-real: Sum(u**k, (k,0,n)) = (1-u**(n+1))/(1-u) | Ne(u,1)
hermite-addition: Sum(C(n,k)*He(k,z)*(2*w)**(n-k), (k,0,n)) = He(n,z+w)
runge: Sum(C(n,k)*He(k,sqrt(2)*z)*He(n-k,sqrt(2)*w), (k,0,n)) = 2**(n/2)*He(n,z+w)
feldheim: Sum(C(m,k)*C(n,k)*2**k*F(k)*He(m+n-2*k,z), (k,0,m)) = He(m,z)*He(n,z) | m <= n
laguerre-sum: Sum(L(k,a,z), (k,0,n)) = L(n,a+1,z)
laguerre-multiplication: Sum(C(n+a,n-k)*w**k*(1-w)**(n-k)*L(k,a,z), (k,0,n)) = L(n,a,w*z)
darboux-laguerre: (z-w)*Sum(F(k)*L(k,a,z)*L(k,a,w)/G(k+a+1), (k,0,n))
    = F(n+1)/G(n+a+1)*(L(n,a,z)*L(n+1,a,w)-L(n+1,a,z)*L(n,a,w))
legendre-convolution: Sum(P(k,z)*P(n-k,z), (k,0,n)) = U(n,z)
gegenbauer-convolution: Sum(gegenbauer(k,a,z)*gegenbauer(n-k,b,z), (k,0,n)) = gegenbauer(n,a+b,z)
legendre-explicit: Sum(C(n,k)**2*(z-1)**(n-k)*(z+1)**k, (k,0,n)) = 2**n*P(n,z)
jacobi-explicit: Sum(C(n+a,n-k)*C(n+b,k)*((z-1)/2)**k*((z+1)/2)**(n-k), (k,0,n)) = jacobi(n,a,b,z)
chebyshev-product: 2*T(m,z)*T(n,z) = T(m+n,z)+T(m-n,z)
chebyshev-pell: T(n+1,z)**2-(z**2-1)*U(n,z)**2 = 1
chebyshev-cosine: T(n,cos(u)) = cos(n*u)
chebyshev-radicals: 2*T(n,x) = (x+sqrt(x**2-1))**n+(x-sqrt(x**2-1))**n | x > 1
hermite-laguerre: He(2*n,z) = (-4)**n*F(n)*L(n,-S(1)/2,z**2)
gegenbauer-jacobi: gegenbauer(n,a,z) = rf(2*a,n)/rf(a+S(1)/2,n)*jacobi(n,a-S(1)/2,a-S(1)/2,z)
legendre-zero: P(2*n,0) = (-1)**n*C(2*n,n)/4**n
rodrigues: Derivative(exp(-z**2), (z,n)) = (-1)**n*He(n,z)*exp(-z**2)
""")

SERIES = table("""
exponential: Sum(z**k/F(k), (k,0,oo)) = exp(z)
newton: Sum(C(z,k)*u**k, (k,0,oo)) = (1+u)**z | u > -1, u < 1
geometric-disc: Sum(z**k, (k,0,oo)) = 1/(1-z) | Abs(z) < 1
negative-binomial: Sum(C(n+k,k)*u**k, (k,0,oo)) = (1-u)**(-n-1) | u**2 < 1
negative-binomial-half: Sum(C(n+k,k)/2**k, (k,0,oo)) = 2**(n+1)
mercator: Sum((-1)**(k+1)*u**k/k, (k,1,oo)) = log(1+u) | u > -1, u <= 1
catalan-series: Sum(catalan(k)*x**k, (k,0,oo)) = (1-sqrt(1-4*x))/(2*x) | 4*x < 1
catalan-powers: Sum(C(2*k+n,k)*x**k, (k,0,oo)) = ((1-sqrt(1-4*x))/(2*x))**n/sqrt(1-4*x) | 4*x < 1
arcsine-square: Sum((2*u)**(2*k)/(k**2*C(2*k,k)), (k,1,oo)) = 2*asin(u)**2 | u > -1, u < 1
harmonic-series: Sum(H(k)*u**k, (k,1,oo)) = -log(1-u)/(1-u) | u > -1, u < 1
fibonacci-series: Sum(fib(k)*u**k, (k,0,oo)) = u/(1-u-u**2) | 2*u > -1, 2*u < 1
inverse-powers: Sum(k/x**k, (k,1,oo)) = x/(x-1)**2 | x > 1
elliptic-series: Sum(C(2*k,k)**2*(u/16)**k, (k,0,oo)) = 2*elliptic_k(u)/pi | u > -1, u < 1
laguerre-series: Sum(L(k,a,u)*r**k, (k,0,oo)) = (1-r)**(-a-1)*exp(-u*r/(1-r)) | r > -1, r < 1
laguerre-bessel: Sum(L(k,a,x)*y**k/G(k+a+1), (k,0,oo)) = exp(y)*(x*y)**(-a/2)*J(a,2*sqrt(x*y))
gegenbauer-series: Sum(gegenbauer(k,a,u)*r**k, (k,0,oo)) = (1-2*u*r+r**2)**(-a) | u > -1, u < 1, r > -1, r < 1
chebyshev-series: Sum(T(k,u)*r**k, (k,0,oo)) = (1-u*r)/(1-2*u*r+r**2) | u >= -1, u <= 1, r > -1, r < 1
legendre-bessel: Sum(P(k,u)*r**k/F(k), (k,0,oo)) = exp(u*r)*J(0,r*sqrt(1-u**2)) | u > -1, u < 1
jacobi-series: Sum(jacobi(k,a,b,u)*r**k, (k,0,oo))
    = 2**(a+b)/(sqrt(1-2*u*r+r**2)*(1-r+sqrt(1-2*u*r+r**2))**a*(1+r+sqrt(1-2*u*r+r**2))**b)
    | u > -1, u < 1, r > -1, r < 1
hille-hardy: Sum(F(k)*L(k,a,x)*L(k,a,y)*s**k/G(k+a+1), (k,0,oo))
    = exp(-(x+y)*s/(1-s))*(x*y*s)**(-a/2)*BI(a,2*sqrt(x*y*s)/(1-s))/(1-s) | s < 1
hermite-shifted: Sum(He(n+k,z)*w**k/F(k), (k,0,oo)) = exp(2*z*w-w**2)*He(n,z-w)
hermite-one: Sum(He(k,u)/F(k), (k,0,oo)) = exp(2*u-1)
poisson-kernel: Sum(r**k*cos(k*u), (k,0,oo)) = (1-r*cos(u))/(1-2*r*cos(u)+r**2) | r > -1, r < 1
bessel-series: Sum((-1)**k*(x/2)**(2*k+a)/(F(k)*G(k+a+1)), (k,0,oo)) = J(a,x)
bessel-unity: J(0,z)+2*Sum(J(2*k,z), (k,1,oo)) = 1
bessel-squares: Sum(J(k,u)**2, (k,-oo,oo)) = 1
bessel-sine: 2*Sum((-1)**k*J(2*k+1,z), (k,0,oo)) = sin(z)
modified-series: Sum(BI(k,u)*x**k, (k,-oo,oo)) = exp(u*(x+1/x)/2)
jacobi-anger: Sum(I**k*J(k,u)*exp(I*k*v), (k,-oo,oo)) = exp(I*u*cos(v))
neumann-power: Sum((a+2*k)*G(a+k)*J(a+2*k,x)/F(k), (k,0,oo)) = (x/2)**a
neumann-integers: Sum(J(k,x)*J(N-k,y), (k,-oo,oo)) = J(N,x+y)
bessel-multiplication: Sum((-1)**k*(y**2-1)**k*(x/2)**k*J(n+k,x)/F(k), (k,0,oo)) = J(n,x*y)/y**n
rayleigh: Sum((2*k+1)*I**k*jn(k,x)*P(k,u), (k,0,oo)) = exp(I*x*u) | u > -1, u < 1
spherical-squares: Sum((2*k+1)*jn(k,x)**2, (k,0,oo)) = 1
cauchy-product: Sum(z**k*Sum(1/(F(j)*F(k-j)), (j,0,k)), (k,0,oo)) = exp(2*z)
delannoy-series: Sum(u**k*Sum(C(k,j)*C(k+j,j), (j,0,k)), (k,0,oo)) = 1/sqrt(1-6*u+u**2) | 6*u > -1, 6*u < 1
double-series: Sum(C(i+j,i)*x**i*y**j, (i,0,oo), (j,0,oo)) = 1/(1-x-y) | x+y < 1
gauss-sum: Sum(rf(a,k)*rf(b,k)/(rf(c,k)*F(k)), (k,0,oo)) = G(c)*G(c-a-b)/(G(c-a)*G(c-b)) | c > a+b
kummer-sum: hyper([a,b],[1+a-b],-1) = G(1+a-b)*G(1+a/2)/(G(1+a)*G(1+a/2-b)) | b < 1
gauss-second: hyper([a,b],[(a+b+1)/2],S(1)/2) = sqrt(pi)*G((a+b+1)/2)/(G((a+1)/2)*G((b+1)/2))
basel: Sum(1/k**2, (k,1,oo)) = pi**2/6
leibniz: Sum((-1)**k/(2*k+1), (k,0,oo)) = pi/4
euler-sum: Sum(H(k)/k**3, (k,1,oo)) = pi**4/72
harmonic-tail: Sum(1/k-1/(k+n), (k,1,oo)) = H(n)
digamma-series: Sum(1/k-1/(k+x), (k,1,oo)) = polygamma(0,x+1)+EulerGamma
reciprocal-upper: Sum(1/C(n+k,k), (k,0,oo)) = n/(n-1) | n >= 2
central-eighth: Sum(C(2*k,k)/8**k, (k,0,oo)) = sqrt(2)
lehmer: Sum(1/C(2*k,k), (k,0,oo)) = S(4)/3+2*pi*sqrt(3)/27
central-zeta: Sum(1/(k**2*C(2*k,k)), (k,1,oo)) = pi**2/18
poisson-moment: Sum(k**3/F(k), (k,0,oo)) = 5*E
""")

FUNCTIONS = table("""
euler-transformation: hyper([a,b],[c],u) = (1-u)**(c-a-b)*hyper([c-a,c-b],[c],u) | u < 1
pfaff-transformation: hyper([z,w],[c],u) = (1-u)**(-z)*hyper([z,c-w],[c],u/(u-1)) | u < 1
quadratic-half: hyper([a,b],[a+b+S(1)/2],4*u*(1-u)) = hyper([2*a,2*b],[a+b+S(1)/2],u) | 2*u < 1
quadratic-closed: hyper([a,b],[a+b+S(1)/2],4*u*(1-u)) = hyper([2*a,2*b],[a+b+S(1)/2],u) | 2*u <= 1
whipple-quadratic: hyper([a,b,c],[1+a-b,1+a-c],x) = (1-x)**(-a)*hyper([a/2,(a+1)/2,1+a-b-c],[1+a-b,1+a-c],-4*x/(1-x)**2)
    | x < 1, a > b, a > c
cubic: hyper([S(1)/3,S(2)/3],[1],1-((1-x)/(1+2*x))**3) = (1+2*x)*hyper([S(1)/3,S(2)/3],[1],x**3) | x < 1
connection: hyper([a,b],[c],x) = G(c)*G(c-a-b)/(G(c-a)*G(c-b))*hyper([a,b],[a+b-c+1],1-x)
    + (1-x)**(c-a-b)*G(c)*G(a+b-c)/(G(a)*G(b))*hyper([c-a,c-b],[c-a-b+1],1-x) | x < 1, c > a+b, c < a+b+1
contiguous: (c-a)*hyper([a-1,b],[c],u)+(2*a-c+(b-a)*u)*hyper([a,b],[c],u) = a*(1-u)*hyper([a+1,b],[c],u) | u < 1
kummer-second: hyper([a],[2*a],2*z) = exp(z)*hyper([],[a+S(1)/2],z**2/4)
bailey-product: hyper([],[a],z)*hyper([],[b],z) = hyper([(a+b)/2,(a+b-1)/2],[a,b,a+b-1],4*z) | a+b > 1
ramanujan-product: hyper([a],[b],z)*hyper([a],[b],-z) = hyper([a,b-a],[b,b/2,(b+1)/2],z**2/4)
orr: hyper([a,b],[a+b-S(1)/2],u)*hyper([a,b],[a+b+S(1)/2],u) = hyper([2*a,2*b,a+b],[2*a+2*b-1,a+b+S(1)/2],u)
    | u < 1, 2*a+2*b > 1
algebraic-hyper: hyper([a,a+S(1)/2],[2*a+1],u) = (2/(1+sqrt(1-u)))**(2*a) | u < 1
hyper-cosine: hyper([a,-a],[S(1)/2],u**2) = cos(2*a*asin(u)) | u > -1, u < 1
hyper-logarithm: u*hyper([1,1],[2],-u) = log(1+u) | u > -1
landen: elliptic_k(4*x/(1+x)**2) = (1+x)*elliptic_k(x**2) | x < 1
imaginary-modulus: elliptic_k(-x) = elliptic_k(x/(1+x))/sqrt(1+x)
wronskian-modified: BI(a,x)*K(a+1,x)+BI(a+1,x)*K(a,x) = 1/x
wronskian-real-order: J(u+1,x)*Y(u,x)-J(u,x)*Y(u+1,x) = 2/(pi*x)
wronskian-opposite: J(u,x)*J(1-u,x)+J(-u,x)*J(u-1,x) = 2*sin(pi*u)/(pi*x)
wronskian-derivative: J(n,x)*Derivative(Y(n,x),x)-Y(n,x)*Derivative(J(n,x),x) = 2/(pi*x)
wronskian-spherical: jn(n+1,x)*yn(n,x)-jn(n,x)*yn(n+1,x) = 1/x**2
wronskian-hankel: hankel1(a+1,x)*hankel2(a,x)-hankel1(a,x)*hankel2(a+1,x) = -4*I/(pi*x)
bessel-product: J(a,x)*J(b,x) = (x/2)**(a+b)/(G(a+1)*G(b+1))*hyper([(a+b+1)/2,(a+b+2)/2],[a+1,b+1,a+b+1],-x**2)
bessel-kummer: BI(a,x) = (x/2)**a*exp(-x)*hyper([a+S(1)/2],[2*a+1],2*x)/G(a+1)
bessel-half: J(S(3)/2,x) = sqrt(2/(pi*x))*(sin(x)/x-cos(x))
macdonald-half: K(n+S(1)/2,x) = sqrt(pi/(2*x))*exp(-x)*Sum(F(n+k)/(F(k)*F(n-k)*(2*x)**k), (k,0,n))
macdonald-difference: 2*sin(pi*a)*K(a,x) = pi*(BI(-a,x)-BI(a,x))
airy-bessel: airyai(x) = sqrt(x/3)*K(S(1)/3,2*x**(S(3)/2)/3)/pi
airy-negative: airyai(-x) = sqrt(x)*(J(S(1)/3,2*x**(S(3)/2)/3)+J(-S(1)/3,2*x**(S(3)/2)/3))/3
error-kummer: erf(z) = 2*z*exp(-z**2)*hyper([1],[S(3)/2],z**2)/sqrt(pi)
incomplete-gamma: uppergamma(n+1,z) = F(n)*exp(-z)*Sum(z**k/F(k), (k,0,n))
lower-gamma: lowergamma(a,x) = x**a*hyper([a],[a+1],-x)/a
dilogarithm-reflection: polylog(2,x)+polylog(2,1-x) = pi**2/6-log(x)*log(1-x) | x < 1
dilogarithm-inversion: polylog(2,-x)+polylog(2,-1/x) = -pi**2/6-log(x)**2/2
five-term: polylog(2,x/(1-y))+polylog(2,y/(1-x))-polylog(2,x*y/((1-x)*(1-y)))
    = polylog(2,x)+polylog(2,y)+log(1-x)*log(1-y) | x+y < 1
arctangent-inversion: atan(u)+atan(1/u) = pi*sign(u)/2 | Ne(u,0)
arctangent-addition: atan(x)+atan(y) = atan((x+y)/(1-x*y)) | x < 1, y < 1
arcsine-closed: asin(u)+acos(u) = pi/2 | u >= -1, u <= 1
area-sine: asinh(u) = log(u+sqrt(u**2+1))
trigamma: polygamma(1,-S(1)/2) = pi**2/2+4
machin: 4*atan(S(1)/5)-atan(S(1)/239) = pi/4
absolute-root: sqrt(u**2+u**4) = Abs(u)*sqrt(1+u**2)
denested: sqrt(2*x+2*sqrt(x**2-1)) = sqrt(x+1)+sqrt(x-1) | x >= 1
duplication: G(2*x) = 2**(2*x-1)*G(x)*G(x+S(1)/2)/sqrt(pi)
reflection: G(x)*G(1-x) = pi/sin(pi*x) | x < 1
triple-angle: sin(3*z) = 3*sin(z)-4*sin(z)**3
tangent: tan(u/2) = sin(u)/(1+cos(u)) | u > -3, u < 3
""")

INTEGRALS = table("""
beta: Int(t**(a-1)*(1-t)**(b-1), (t,0,1)) = G(a)*G(b)/G(a+b)
euler-integral: Int(t**(b-1)*(1-t)**(c-1)*(1-u*t)**(-a), (t,0,1)) = G(b)*G(c)/G(b+c)*hyper([a,b],[b+c],u) | u < 1
kummer-integral: Int(exp(z*t)*t**(a-1)*(1-t)**(b-1), (t,0,1)) = G(a)*G(b)/G(a+b)*hyper([a],[a+b],z)
incomplete-beta: Int(t**(a-1)*(1-t)**(b-1), (t,0,x)) = x**a*hyper([a,1-b],[a+1],x)/a | x < 1
error-integral: Int(exp(-t**2), (t,u,oo)) = sqrt(pi)*erfc(u)/2
upper-gamma: Int(t**(a-1)*exp(-t), (t,x,oo)) = uppergamma(a,x)
exponential-integral: Int(exp(-x*t)/(1+t), (t,0,oo)) = exp(x)*expint(1,x)
gauss-fourier: Int(exp(-p*t**2)*cos(u*t), (t,-oo,oo)) = sqrt(pi/p)*exp(-u**2/(4*p))
laplace-cosine: Int(cos(u*t)/(1+t**2), (t,0,oo)) = pi*exp(-Abs(u))/2
laplace-sine: Int(t*sin(x*t)/(a**2+t**2), (t,0,oo)) = pi*exp(-a*x)/2
dirichlet: Int(sin(u*t)/t, (t,0,oo)) = pi*sign(u)/2
damped-dirichlet: Int(exp(-s*t)*sin(t)/t, (t,0,oo)) = atan(1/s)
sine-squared: Int(sin(t)**2/t**2, (t,0,oo)) = pi/2
fresnel: Int(sin(t**2), (t,0,oo)) = sqrt(pi/8)
frullani: Int((exp(-a*t)-exp(-b*t))/t, (t,0,oo)) = log(b/a)
glasser: Int(exp(-a*t**2-b/t**2), (t,0,oo)) = sqrt(pi/a)*exp(-2*sqrt(a*b))/2
gauss-lorentz: Int(exp(-x**2*t**2)/(1+t**2), (t,0,oo)) = pi*exp(x**2)*erfc(x)/2
laplace-logarithm: Int(exp(-s*t)*log(t), (t,0,oo)) = -(EulerGamma+log(s))/s
laplace-error: Int(exp(-s*t)*erf(sqrt(t)), (t,0,oo)) = 1/(s*sqrt(s+1))
logarithm-moments: Int(t**(a-1)*log(t)**n, (t,0,1)) = (-1)**n*F(n)/a**(n+1)
harmonic-integral: Int(t**n*log(1-t), (t,0,1)) = -H(n+1)/(n+1)
euler-harmonic: Int((1-t**n)/(1-t), (t,0,1)) = H(n)
logarithm-quadratic: Int(log(1+x**2*t**2)/(1+t**2), (t,0,oo)) = pi*log(1+x)
arctangent-integral: Int(atan(x*t)/(t*(1+t**2)), (t,0,oo)) = pi*log(1+x)/2
serret: Int(log(1+t)/(1+t**2), (t,0,1)) = pi*log(2)/8
dalzell: Int(t**4*(1-t)**4/(1+t**2), (t,0,1)) = S(22)/7-pi
rational-line: Int(1/((t**2+a**2)*(t**2+b**2)), (t,-oo,oo)) = pi/(a*b*(a+b))
wallis: Int(cos(t)**(2*n+1), (t,0,pi/2)) = 4**n/((2*n+1)*C(2*n,n))
poisson-integral: Int(cos(n*t)/(1-2*r*cos(t)+r**2), (t,0,pi)) = pi*r**n/(1-r**2) | r > -1, r < 1
cosines: Int(cos(n*t)*cos(m*t), (t,0,pi)) = pi*delta(n,m)/2 | n >= 1
elliptic: Int(1/sqrt(1-u*sin(t)**2), (t,0,pi/2)) = elliptic_k(u) | u < 1
bessel-integral: Int(cos(n*t-u*sin(t)), (t,0,pi)) = pi*J(n,u)
modified-integral: Int(exp(z*cos(t))*cos(n*t), (t,0,pi)) = pi*BI(n,z)
macdonald-integral: Int(exp(-x*cosh(t))*cosh(n*t), (t,0,oo)) = K(n,x)
macdonald-real: Int(t**(u-1)*exp(-t-x**2/(4*t)), (t,0,oo)) = 2*(x/2)**u*K(u,x)
schlaefli: Int(exp(-x*t)*(t**2-1)**(a-S(1)/2), (t,1,oo)) = G(a+S(1)/2)*(2/x)**a*K(a,x)/sqrt(pi)
basset: Int(cos(x*t)/(1+t**2)**(a+S(1)/2), (t,0,oo)) = sqrt(pi)*(x/2)**a*K(a,x)/G(a+S(1)/2)
basset-zero: Int(cos(x*t)/sqrt(1+t**2), (t,0,oo)) = K(0,x)
mehler-sonine: Int(sin(x*t)/sqrt(t**2-1), (t,1,oo)) = pi*J(0,x)/2
poisson-real: Int((1-t**2)**(a-S(1)/2)*cos(x*t), (t,-1,1)) = sqrt(pi)*G(a+S(1)/2)*(2/x)**a*J(a,x)
sonine-real: Int(t**(a+1)*(1-t**2)**b*J(a,x*t), (t,0,1)) = 2**b*G(b+1)*J(a+b+1,x)/x**(b+1)
lipschitz: Int(exp(-s*t)*J(0,u*t), (t,0,oo)) = 1/sqrt(s**2+u**2)
laplace-bessel-real: Int(exp(-s*t)*t**a*J(a,t), (t,0,oo)) = 2**a*G(a+S(1)/2)/(sqrt(pi)*(s**2+1)**(a+S(1)/2))
laplace-bessel-one: Int(exp(-t)*J(n,t), (t,0,oo)) = (sqrt(2)-1)**n/sqrt(2)
laplace-modified: Int(exp(-s*t)*BI(n,t), (t,0,oo)) = (s-sqrt(s**2-1))**n/sqrt(s**2-1) | s > 1
laplace-macdonald: Int(exp(-u*t)*K(0,t), (t,0,oo)) = acos(u)/sqrt(1-u**2) | u > -1, u < 1
laplace-root: Int(exp(-s*t)*J(0,2*sqrt(x*t)), (t,0,oo)) = exp(-x/s)/s
weber-second: Int(t*exp(-p*t**2)*J(n,a*t)*J(n,b*t), (t,0,oo)) = exp(-(a**2+b**2)/(4*p))*BI(n,a*b/(2*p))/(2*p)
weber-second-real: Int(t*exp(-p*t**2)*J(c,a*t)*J(c,b*t), (t,0,oo)) = exp(-(a**2+b**2)/(4*p))*BI(c,a*b/(2*p))/(2*p)
gauss-bessel: Int(exp(-t**2)*J(0,x*t), (t,0,oo)) = sqrt(pi)*exp(-x**2/8)*BI(0,x**2/8)/2
hankel-macdonald: Int(t*J(0,x*t)/(t**2+a**2), (t,0,oo)) = K(0,a*x)
hankel-product: Int(t*K(0,a*t)*J(0,b*t), (t,0,oo)) = 1/(a**2+b**2)
bessel-area: Int(J(n,t), (t,0,oo)) = 1
bessel-discontinuous: Int(J(0,t)*cos(x*t), (t,0,oo)) = 1/sqrt(1-x**2) | x < 1
schafheitlin: Int(J(n,t)**2/t, (t,0,oo)) = 1/(2*n) | n >= 1
macdonald-square: Int(K(0,t)**2, (t,0,oo)) = pi**2/4
lommel: Int(t*J(n,t)**2, (t,0,x)) = x**2*(J(n,x)**2-J(n-1,x)*J(n+1,x))/2
bessel-convolution: Int(J(0,t)*J(0,x-t), (t,0,x)) = sin(x)
neumann-product: Int(J(2*n,2*x*cos(t)), (t,0,pi/2)) = pi*J(n,x)**2/2
airy-integral: Int(cos(t**3/3+u*t), (t,0,oo)) = pi*airyai(u)
airy-square: Int(airyai(t)**2, (t,u,oo)) = airyaiprime(u)**2-u*airyai(u)**2
airy-laplace: Int(exp(p*t)*airyai(t), (t,-oo,oo)) = exp(p**3/3)
legendre-orthogonality: Int(P(n,t)*P(m,t), (t,-1,1)) = 2*delta(n,m)/(2*n+1)
hermite-orthogonality: Int(exp(-t**2)*He(n,t)*He(m,t), (t,-oo,oo)) = 0 | n > m
laguerre-norm: Int(t**a*exp(-t)*L(n,a,t)**2, (t,0,oo)) = G(n+a+1)/F(n)
gegenbauer-norm: Int((1-t**2)**(a-S(1)/2)*gegenbauer(n,a,t)**2, (t,-1,1)) = pi*2**(1-2*a)*G(n+2*a)/(F(n)*(n+a)*G(a)**2)
jacobi-norm: Int((1-t)**a*(1+t)**b*jacobi(n,a,b,t)**2, (t,-1,1))
    = 2**(a+b+1)*G(n+a+1)*G(n+b+1)/((2*n+a+b+1)*F(n)*G(n+a+b+1))
legendre-laplace: Int((x+sqrt(x**2-1)*cos(t))**n, (t,0,pi)) = pi*P(n,x) | x > 1
legendre-fourier: Int(exp(I*x*t)*P(n,t), (t,-1,1)) = 2*I**n*jn(n,x)
legendre-moments: Int(t**a*P(n,t), (t,0,1)) = sqrt(pi)*G(a+1)/(2**(a+1)*G(1+(a-n)/2)*G((a+n+3)/2))
hermite-fourier: Int(exp(I*u*t-t**2/2)*He(n,t), (t,-oo,oo)) = sqrt(2*pi)*I**n*exp(-u**2/2)*He(n,u)
hermite-integral: Int((z+I*t)**n*exp(-t**2), (t,-oo,oo)) = sqrt(pi)*He(n,z)/2**n
laguerre-hankel: Int(exp(-t)*t**(n+a/2)*J(a,2*sqrt(x*t)), (t,0,oo)) = F(n)*exp(-x)*x**(a/2)*L(n,a,x)
gegenbauer-fourier: Int((1-t**2)**(a-S(1)/2)*exp(I*x*t)*gegenbauer(n,a,t), (t,-1,1))
    = pi*2**(1-a)*I**n*G(n+2*a)*J(n+a,x)/(F(n)*G(a)*x**a)
dirichlet-simplex: Int(t**(a-1)*q**(b-1)*(1-t-q)**(c-1), (q,0,1-t), (t,0,1)) = G(a)*G(b)*G(c)/G(a+b+c)
double-exponential: Int(exp(-x*t*q), (q,0,1), (t,0,1)) = hyper([1,1],[2,2],-x)
beukers: Int((t*q)**n/(1-t*q), (q,0,1), (t,0,1)) = pi**2/6-H(n,2)
series-inside: Int(exp(-s*t)*Sum((-t**2/4)**k/F(k)**2, (k,0,oo)), (t,0,oo)) = 1/sqrt(1+s**2)
series-inside-finite: Int(Sum(P(k,t)*x**k, (k,0,oo)), (t,-1,1)) = 2 | 2*x < 1
modified-one: Int(exp(cos(t))*cos(n*t), (t,0,pi)) = pi*BI(n,1)
integral-inside: Sum(Int(t**k*exp(-t), (t,0,oo))*u**k/F(k)**2, (k,0,oo)) = exp(u)
""")

ALL = FINITE | SERIES | FUNCTIONS | INTEGRALS

#: True, but beyond the prover.
UNDECIDED = {"serret"}

#: One for each kind of argument. `ALL_IDENTITIES=1 pytest` takes them all.
SAMPLE = """
    beukers
    inversion subsets alternating-head-integers dawson hirschhorn absolute floor-sum cubes geometric-real rodrigues
    chu-hyper geometric-disc mercator bessel-unity cauchy-product kummer-sum basel lehmer wronskian-modified
    airy-bessel trigamma machin area-sine reflection laplace-error laplace-cosine basset-zero mehler-sonine
    logarithm-moments schafheitlin double-exponential modified-one hermite-one dalzell dirichlet-simplex
    legendre-orthogonality
""".split()  # noqa: SIM905
