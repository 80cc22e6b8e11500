namespace Parley.Shared.Models.Measures;

/// <summary>
/// The symbols of units, each defined by others. They include all of OpenMDAO's. Exact factors are those of NIST SP 811, and the
/// physical constants are CODATA's. A bar parts the meanings of a symbol that has several.
/// </summary>
internal static class UnitSymbols
{
    private const string Table = """
        g = 0.001*kg; t tonne = 1000*kg; lb lbm lbs = 0.45359237*kg; oz = lb/16; slug = lbf*s^2/ft; slinch = 12*slug
        ton short_ton = 2000*lb; long_ton = 2240*lb; mt = tonne | 0.001*t; kt = knot | kilotonne; kilotonne = 1000*t
        in inch = 0.0254*m; ft = 12*in; yd = 3*ft; mi = 5280*ft; NM nmi = 1852*m; mil thou = 0.001*in; Ang Å = 1e-10*m
        AU au ua = 149597870700*m; ly = 365.25*c0*d; pc = 648000/pi*AU; ha = 1e4*m^2; acre = mi^2/640; b = 1e-28*m^2
        sec = s; min = 60*s; h hr = 3600*s; d day = 24*h; wk week = 7*d; mo month = 30*d; yr year = 365*d; a = 365.242199*d
        L l = 0.001*m^3; cc = cm^3; galUS = 231*in^3; galUK = 4.54609*L; gal = galUS | galUK; bbl = 42*galUS
        qt = galUS/4; pt = qt/2; cup = pt/2; floz = cup/8; tbsp = floz/2; tsp = 5*mL
        deg ° = pi/180*rad; arcmin arc_minute = deg/60; arcsec arc_second = deg/3600; rev = 2*pi*rad
        Hz = 1/s | rev/s; rpm RPM = rev/min | 1/min; rps = rev/s | 1/s; kn knot kts = NM/h; mph = mi/h; kph = km/h; fps = ft/s
        N = kg*m/s^2; dyn = 1e-5*N; kgf = 9.80665*N; lbf = 9.80665*lb*m/s^2; kip = 1000*lbf; Nm = N*m
        Pa = N/m^2; bar = 1e5*Pa; atm = 101325*Pa; torr Torr = atm/760; mmHg = 133.322387415*Pa
        psi psia = lbf/in^2; ksi = 1000*psi; Msi = 1e6*psi; psf = lbf/ft^2; inHg inHg32 = 3386.389*Pa; inHg60 = 3376.85*Pa
        J = N*m; erg = 1e-7*J; Wh = W*h; cal = 4.184*J; cali = 4.1868*J; Btu BTU = 1055.05585262*J; MMBtu = 1e6*Btu; eV = e*V
        W = J/s; hp = 550*ft*lbf/s; PS = 75*kgf*m/s; P = 0.1*Pa*s; St = 1e-4*m^2/s
        degK = K; degR °R = 5/9*K; coulomb = A*s; farad = coulomb/V; C = coulomb | degC; F = farad | degF; R = degR | gas_constant
        V = W/A; Ah = A*h; ohm Ω = V/A; S = A/V; Wb = V*s; T = Wb/m^2; H = Wb/A; Mx = 1e-8*Wb; gauss = 1e-4*T; Oe = 250/pi*A/m
        lm = cd*sr; lx = lm/m^2; sb = 1e4*cd/m^2; ph = 1e4*lx; Bq = 1/s; Gy Sv = J/kg; kat = mol/s
        unitless - = 1; percent % = 0.01; ppm = 1e-6; drag_count = 1e-4
        c0 = 299792458*m/s; e = 1.602176634e-19*A*s; planck = 6.62607015e-34*J*s; hbar = planck/2/pi; Ken = 1.380649e-23*J
        Nav = 6.02214076e23/mol; gas_constant = Nav*Ken/K; V0 = 0.02241397*m^3/mol; sigma = 5.670374419e-8*W/m^2/K^4
        Grav = 6.6743e-11*m^3/kg/s^2; mu0 = 4e-7*pi*N/A^2; eps0 = 1/mu0/c0^2; phi0 = planck/2/e; hme = planck/me
        Da u = 1.6605390666e-27*kg; me = 9.1093837015e-31*kg; mp = 1.67262192369e-27*kg; mn = 1.67492749804e-27*kg
        a0 = 5.29177210903e-11*m; re = 2.8179403262e-15*m; Eh = 4.3597447222071e-18*J; Rinfinity = 10973731.56816/m
        lambdac = planck/me/c0; lambdap = planck/mp/c0; lambdan = planck/mn/c0; mub = e*hbar/2/me; mun = e*hbar/2/mp
        mue = 9.2847647043e-24*J/T; mup = 1.41060679736e-26*J/T; gammap = 2.675153151e8*rad/s/T; gammapc = 2.6752218744e8*rad/s/T
        """;

    private static readonly Dictionary<string, string[]> Definitions = (
        from entry in Table.Split([';', '\n'], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
        let sides = entry.Split(" = ")
        from symbol in sides[0].Split(' ')
        select (symbol, sides[1].Split(" | "))
    ).ToDictionary();

    private static readonly (string Symbol, double Factor)[] Prefixes =
    [
        .. "y z a f p n u m - k M G T P E Z Y"
            .Split(' ')
            .Select((symbol, k) => (symbol, Math.Pow(10, 3 * (k - 8))))
            .Where(own => own.symbol != "-"),
        .. "Ki Mi Gi Ti Pi Ei".Split(' ').Select((symbol, k) => (symbol, Math.Pow(1024, k + 1))),
        ("µ", 1e-6),
        ("μ", 1e-6),
        ("c", 0.01),
        ("da", 10),
        ("d", 0.1),
        ("h", 100),
    ];

    private static Measure Kelvin => Measure.OfBase(Array.IndexOf(Measure.Bases, "K"));

    /// <summary>What a symbol may mean, with or without a prefix; nothing if it is unknown.</summary>
    public static Measure[] Meanings(string symbol) =>
        Unprefixed(symbol) is { Length: > 0 } own
            ? own
            : Prefixes
                .Where(prefix => symbol.StartsWith(prefix.Symbol, StringComparison.Ordinal))
                .Select(prefix =>
                    Array.ConvertAll(
                        Array.FindAll(Unprefixed(symbol[prefix.Symbol.Length..]), unit => unit.Offset == 0),
                        unit => unit.Times(prefix.Factor)
                    )
                )
                .FirstOrDefault(meanings => meanings.Length > 0)
                ?? [];

    public static bool IsPrefix(string symbol) => Array.Exists(Prefixes, prefix => prefix.Symbol == symbol);

    /// <summary>The spellings that tell the meanings of a symbol apart; none if it has only one.</summary>
    public static string[] Choices(string symbol) =>
        Definitions.GetValueOrDefault(symbol) is { Length: > 1 } all ? all : [];

    public static IEnumerable<string> All => Measure.Bases.Concat(Definitions.Keys);

    private static Measure[] Unprefixed(string symbol) =>
        symbol switch
        {
            "pi" => [Measure.One.Times(Math.PI)],
            "degC" or "°C" or "℃" => [Kelvin with { Offset = 273.15 }],
            "degF" or "°F" or "℉" => [Kelvin.Times(5.0 / 9) with { Offset = 459.67 * 5 / 9 }],
            "delta_degC" or "delta_K" or "∆°C" or "∆K" => [Kelvin with { IsDifference = true }],
            "delta_degF" or "delta_degR" or "∆°F" or "∆°R" => [Kelvin.Times(5.0 / 9) with { IsDifference = true }],
            _ when Array.IndexOf(Measure.Bases, symbol) is >= 0 and var index => [Measure.OfBase(index)],
            _ =>
            [
                .. Definitions
                    .GetValueOrDefault(symbol, [])
                    .SelectMany(definition => new UnitParser(definition).Parse()),
            ],
        };
}
