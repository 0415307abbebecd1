//! Messages and the contents of channels as integers, and the functions on them.
//!
//! Each is a row of bytes, read as one integer. A small integer takes one byte, and any other number its decimal
//! text between two marks. In a channel each message is followed by a separator. No byte is 0, so none is lost in front.

use num_bigint::{BigInt, Sign};
use num_traits::ToPrimitive;

use super::core::Number;
use super::function::Function;

const SEPARATOR: u8 = 1;
const TEXT_START: u8 = 255;
const TEXT_END: u8 = 254;
/// The byte of the integer 0.
const ZERO: i64 = 128;

/// The fields of each message in a channel, oldest or lowest first.
pub fn messages(channel: &Number) -> Vec<Vec<Number>> {
    split(&bytes(channel)).map(decode).collect()
}

/// The numbers in one message.
pub fn fields(message: &Number) -> Vec<Number> {
    decode(&bytes(message))
}

/// The value of a function on channels or messages; `None` if it asks for a message or field that is not there.
pub(super) fn value(function: Function, operands: &[Number]) -> Option<Number> {
    let count = |count: usize| Number::from_integer(count.into());
    let first = bytes(operands.first()?);
    if function == Function::Length {
        return Some(count(split(&first).count()));
    }
    let second = operands.get(1)?;
    match function {
        Function::Extend => return Some(number(&[first, encode(second)].concat())),
        Function::Field => return decode(&first).into_iter().nth(second.to_usize()?),
        _ => {}
    }
    let (mut held, message): (Vec<&[u8]>, _) = (split(&first).collect(), bytes(second));
    match function {
        Function::Matches => return Some(count(matching(&held, &message).len())),
        Function::Select => {
            return matching(&held, &message).get(operands.get(2)?.to_usize()?).map(|found| number(found));
        }
        Function::Append => held.push(&message),
        Function::Insert => {
            let fields = decode(&message);
            held.insert(held.partition_point(|other| decode(other) < fields), &message);
        }
        Function::Remove => _ = held.remove(held.iter().position(|other| *other == message)?),
        _ => return None,
    }
    Some(number(&held.iter().flat_map(|message| message.iter().copied().chain([SEPARATOR])).collect::<Vec<_>>()))
}

fn matching<'a>(held: &[&'a [u8]], start: &[u8]) -> Vec<&'a [u8]> {
    let mut found = Vec::new();
    for message in held.iter().filter(|message| message.starts_with(start)) {
        if !found.contains(message) {
            found.push(*message);
        }
    }
    found
}

fn bytes(number: &Number) -> Vec<u8> {
    if number.numer().sign() == Sign::Plus { number.numer().to_bytes_be().1 } else { Vec::new() }
}

fn number(bytes: &[u8]) -> Number {
    Number::from_integer(BigInt::from_bytes_be(Sign::Plus, bytes))
}

fn split(channel: &[u8]) -> impl Iterator<Item = &[u8]> {
    channel.split_inclusive(|&byte| byte == SEPARATOR).map(|message| &message[..message.len() - 1])
}

fn encode(field: &Number) -> Vec<u8> {
    let small = field.is_integer().then(|| field.numer().to_i8()).flatten();
    match small.map(|small| (i64::from(small) + ZERO) as u8) {
        Some(byte) if SEPARATOR < byte && byte < TEXT_END => vec![byte],
        _ => [&[TEXT_START], field.to_string().as_bytes(), &[TEXT_END]].concat(),
    }
}

fn decode(message: &[u8]) -> Vec<Number> {
    let (mut bytes, mut fields) = (message.iter().copied(), Vec::new());
    while let Some(byte) = bytes.next() {
        fields.push(if byte == TEXT_START {
            let text: String = bytes.by_ref().take_while(|&byte| byte != TEXT_END).map(char::from).collect();
            text.parse().unwrap_or_default()
        } else {
            Number::from_integer((i64::from(byte) - ZERO).into())
        });
    }
    fields
}
