//! How each kind of figure reads.

use super::*;

fn parse(text: &str) -> Extended {
    match text {
        "inf" => Extended::Infinity,
        "-inf" => Extended::NegativeInfinity,
        _ => Extended::Finite(text.parse().unwrap()),
    }
}

fn between(ends: [&str; 4]) -> Span {
    let [a, b, c, d] = ends.map(parse);
    Span { min: Value { lower: a, upper: b }, max: Value { lower: c, upper: d } }
}

#[test]
fn long_fractions_are_rounded_but_never_to_zero_or_one() {
    for (exact, shown) in [
        ("325/1024", "325/1024"),
        ("1572862", "1572862"),
        ("4744005/16777216", "≈ 0.2828"),
        ("-4744005/16777216", "≈ -0.2828"),
        ("1/3000000000", "≈ 3.333e-10"),
        ("9999997/10000000", "≈ 0.99999970"),
        ("10000003/10000000", "≈ 1.00000030"),
        ("99999999999999999999/100000000000000000000", "≈ 1 - 1e-20"),
        ("15728621/10", "≈ 1572862.1"),
        ("99999999999999999999", "≈ 1.000e20"),
    ] {
        assert_eq!(extended(&parse(exact)), shown);
    }
}

#[test]
fn tight_bounds_are_a_decimal_with_its_radius() {
    let around = |centre: &str, radius: i64, scale| {
        let (centre, radius) = (centre.parse::<Number>().unwrap(), power_of_ten(radius));
        bounds(&Extended::Finite(&centre - &radius), &Extended::Finite(centre + radius), scale)
    };
    assert_eq!(around("778063388123/10000000000000", -13, Scale::Probability), "0.0778063388 ± 1e-10");
    assert_eq!(around("778063388123/10000000000000", -10, Scale::Probability), "0.077806339 ± 1e-9");
    assert_eq!(around("778063388123/10000000000000", -8, Scale::Probability), "0.0778063 … 0.0778064");
    assert_eq!(around("778063388123/1000000000", -12, Scale::Mean), "778.06338812 ± 1e-8");
    assert_eq!(around("778063388123/100000000000000000000", -30, Scale::Probability), "7.78063388e-9 ± 1e-17");
    assert_eq!(around("999999999999/1000000000000", -13, Scale::Probability), "≥ 0.999999");
    assert_eq!(around("999999999999/1000000000000", -16, Scale::Probability), "0.99999999999900 ± 1e-14");
    assert_eq!(around("1000000000001/1000000000000", -16, Scale::Mean), "1.00000000000100 ± 1e-14");
}

#[test]
fn close_numbers_are_told_apart_and_never_rounded_twice() {
    let told = |first: &str, second: &str| apart(&first.parse().unwrap(), &second.parse().unwrap());
    assert_eq!(told("1/3", "33333/100000"), ["1/3", "0.33333"]);
    assert_eq!(told("1000000/3000001", "33333/100000"), ["≈ 0.33333 + 3.2e-6", "0.33333"]);
    assert_eq!(told("1000000/3000001", "1000000/3000011"), ["≈ 0.333333", "≈ 0.333332"]);
    let nearly = ["100000000000000000000/300000000000000000001", "100000000000000000000/300000000000000000011"];
    assert_eq!(told(nearly[0], nearly[1]), ["≈ 0.3333", "≈ 0.3333 (1.1e-20 less)"]);
}

#[test]
fn spans_say_what_is_known() {
    let near = "500000000001/1000000000000";
    for (ends, in_table, after_measure) in [
        (["1/2", "1/2", "1/2", "1/2"], "1/2", "= 1/2"),
        (["0", "0", "1/2", "1/2"], "0 – 1/2", "∈ [0, 1/2]"),
        (["1/2", "1/2", near, near], "1/2 to ≈ 1/2 + 1e-12", "∈ [1/2, ≈ 1/2 + 1e-12]"),
        (["99999999/100000000", "1", "99999999/100000000", "1"], "≥ 0.999999", "≥ 0.999999"),
        (["0", "0", "0", "1/3000000"], "≤ 3.33334e-7", "≤ 3.33334e-7"),
        (["1/3", "2/3", "1/3", "2/3"], "0.333333 … 0.666667", "within 0.333333 … 0.666667"),
        (["0", "0", "2/3", "1"], "0 – (≥ 0.666666)", "∈ [0, (≥ 0.666666)]"),
        (["1/2", near, "1/2", near], "1/2 ± 1e-12", "= 1/2 ± 1e-12"),
        (["0", "1", "0", "1"], "unknown", "is unknown"),
    ] {
        assert_eq!(span(&between(ends), Scale::Probability), in_table);
        assert_eq!(relation(&between(ends), Scale::Probability), after_measure);
    }
    assert_eq!(span(&between(["-3", "-3", "inf", "inf"]), Scale::Mean), "-3 to ∞");
    assert_eq!(span(&between(["30", "inf", "30", "inf"]), Scale::Mean), "≥ 30");
}

#[test]
fn a_bound_beside_a_number_is_rounded_outwards_and_stays_clear_of_it() {
    let told = |lower: &str, upper: &str, other: &str| {
        let bounds = Value { lower: parse(lower), upper: parse(upper) };
        against(&bounds, &other.parse().unwrap(), Scale::Probability)
    };
    assert_eq!(told("2/3", "1", "3333333/5000000"), ["0.666666666 or more", "0.6666666"]);
    assert_eq!(told("0", "1/3", "1666667/5000000"), ["0.333333334 or less", "0.3333334"]);
    assert_eq!(told("9/10", "999999999999/1000000000000", "1"), ["0.999999999999 or less", "1"]);
    assert_eq!(told("1/2", "1", "1/2"), ["1/2 or more", "1/2"]);
    assert_eq!(told("1/2", "3/4", "1/4"), ["0.5 … 0.75", "1/4"]);
    let all_but_one = format!("{}/1{}", "9".repeat(50), "0".repeat(50));
    assert_eq!(told("0", &all_but_one, "1"), ["just below 1", "1"]);
}
