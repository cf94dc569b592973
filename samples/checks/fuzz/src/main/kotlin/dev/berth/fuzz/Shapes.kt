package dev.berth.fuzz

import dev.berth.testing.parsers.encoded
import dev.berth.testing.parsers.hex
import dev.berth.testing.parsers.octets
import dev.berth.testing.parsers.parserTarget
import kotlin.random.Random

private const val OK = "HTTP/1.1 200 OK\r\n"
private const val SETTINGS = "000000 04 00 00000000"
private const val STATUS = "$SETTINGS 000001 01 04 00000001 88"
private const val OPEN_BLOCK = "$SETTINGS 000001 01 00 00000001 88"
private const val LAST_FRAGMENT = "000000 09 04 00000001"
private const val TAPE = "{\"format\":\"berth-wire\",\"version\":1}\n"
private const val OPENED = "{\"connection\":1,\"event\":\"opened\",\"origin\":\"a\"}\n"

/** Hostile input that [make] builds from a number of parts. With [count] of them it is still within every limit. */
internal class Shape(val name: String, val count: Int, val make: (Int) -> ByteArray)

private fun text(name: String, start: String, unit: String, end: String = "", count: Int = 200_000 / unit.length) =
    Shape(name, count) { (start + unit.repeat(it) + end).toByteArray() }

private fun binary(name: String, start: String, unit: String, end: String = "", count: Int) =
    Shape(name, count) { hex(start + unit.repeat(it) + end) }

private fun numbered(name: String, start: String, unit: (Int) -> String) =
    Shape(name, 20_000) { count -> octets(start + (1..count).joinToString("", transform = unit)) }

private fun compressed(coding: String) = listOf(
    Shape("zeros", 2_000_000) { encoded(coding, ByteArray(it)) },
    Shape("noise", 200_000) { encoded(coding, Random(1).nextBytes(it)) },
)

private val URL_SHAPES = listOf(
    text("dot segments", "http://a/", "b/c/../"),
    text("escapes", "http://a/?", "%41"),
    text("at signs", "http://", "a@", "a/"),
    text("labels", "http://", "A.", "a/", count = 500),
    text("zeros in an address", "http://", "0", "1/"),
    text("slashes", "http:", "/", "a"),
)

/** The shapes of each target. */
internal val SHAPES: Map<String, List<Shape>> = mapOf(
    "head" to listOf(
        text("one long field", "${OK}A: ", "é", "\r\n\r\n", count = 100_000),
        text("many fields", OK, "A: ${"b".repeat(200)}\r\n", "\r\n"),
        text("folded lines", "${OK}A: b\r\n", " c\r\n", "\r\n"),
        text("skipped lines", OK, "a b: ${"c\r".repeat(100)}\r\n", "\r\n"),
        text("blank lines", "", "\r\n", "$OK\r\n"),
        text("blanks", "${OK}A", " ", ":\r\n\r\n"),
        text("repeated lengths", "${OK}Content-Length: ", "0,", "0\r\n\r\n"),
    ),
    "chunks" to listOf(
        text("tiny chunks", "", "1\r\na\r\n", "0\r\n\r\n"),
        text("long extension", "1", ";", "\r\na\r\n0\r\n\r\n", count = 4000),
        text("folded trailer", "0\r\nA: b\r\n", " c\r\n", "\r\n"),
    ),
    "hpack" to listOf(
        binary("references", "4001610162", "be", count = 200_000),
        binary("evictions", "", "4001610162", count = 40_000),
        binary("resizes", "", "203fe11f", count = 50_000),
        binary("Huffman strings", "", "00 811f 85 18c6318c63", count = 20_000),
    ),
    "http2" to listOf(
        binary("tiny DATA", STATUS, "000001 00 00 00000001 61", count = 50_000),
        binary("PING", SETTINGS, "000008 06 00 00000000 0000000000000000", count = 9000),
        binary("SETTINGS", "", "000006 04 00 00000000 000400000001", count = 9000),
        binary("CONTINUATION", OPEN_BLOCK, "0003e8 09 00 00000001" + "90".repeat(1000), LAST_FRAGMENT, count = 250),
    ),
    "sse" to listOf(
        text("one long line", "data: ", "a", "\n\n"),
        text("many lines", "", "data\r", "\r"),
        text("many events", "", "data: a\n\n"),
        text("long retry", "retry: ", "0", "\n"),
    ),
    "websocket" to listOf(
        binary("tiny fragments", "0200", "000161", "8000", count = 60_000),
        binary("tiny messages", "", "810161", count = 60_000),
        binary("final blocks", "4200", "00020300", "8000", count = 1000),
        binary("deflated messages", "", "c107f248cdc9c90700", count = 20_000),
    ),
    "gzip" to compressed("gzip") + listOf(
        binary("empty members", "", "1f8b0800000000000003 0300 0000000000000000", count = 10_000),
        binary("long name", "1f8b0808000000000003", "61", "00 0300 0000000000000000", count = 100_000),
    ),
    "deflate" to compressed("deflate") + binary("empty blocks", "", "000000ffff", "0300", count = 40_000),
    "compress" to listOf(
        binary("literals", "1f9d90", "00", count = 200_000),
        binary("clear codes", "1f9d90", "000100000000000000", count = 20_000),
    ),
    "base64" to listOf(text("padded groups", "", "YQ==\r\n")),
    "br" to compressed("br"),
    "zstd" to compressed("zstd") + binary("skippable frames", "", "502a4d1800000000", count = 20_000),
    "url" to URL_SHAPES + listOf(
        text("other scripts", "http://a/", "é😀"),
        Shape("international host", 1000) { count ->
            ("http://" + (1..count).joinToString("") { ('\u4E00' + it).toString() }).toByteArray()
        },
        text("combining marks", "http://a", "\u0301\u0316", count = 500),
        text("joiners", "http://\u0628", "\u200C\u0628", count = 500),
    ),
    "strict-url" to URL_SHAPES,
    "percent" to listOf(text("escapes between letters", "", "%C3é%")),
    "media-type" to listOf(
        numbered("parameters", "a/b") { ";p$it=v" },
        text("values", "a/b;charset=gbk", ",a/b"),
        text("open quote", "a/b;c=\"", "\\\""),
    ),
    "proxy" to listOf(text("at signs", "http://", "a@", "a")),
    "challenge" to listOf(
        text("bare words", "Digest realm=", "a "),
        numbered("parameters", "A ") { "p$it=v," },
        text("schemes", "", "a,"),
    ),
    "content-range" to listOf(text("spaces", "bytes", " ", "0-0/1")),
    "http-date" to listOf(text("spaces", "", " ", "Sun Nov  6 08:49:37 1994")),
    "cache-fields" to listOf(
        text("repeated directives", "", "max-age=1,"),
        numbered("distinct names", "") { "n$it," },
        text("named fields", "no-cache=\"", "a,", "\""),
        text("open quote", "private=\"", "\\\""),
        text("digits", "max-age=", "9"),
        text("ranges", "bytes=", "0-0,"),
    ),
    "cookie-date" to listOf(text("tokens", "", "x ", "6 Nov 1994 08:49:37"), text("digits", "", "1")),
    "set-cookie" to listOf(text("attributes", "a=b", "; Expires=1 x"), text("empty attributes", "a=b", ";")),
    "no-proxy" to listOf(text("entries", "", "a.b,::1/8,"), text("dots", "", "a.")),
    "prescan" to listOf(text("attributes", "<meta ", "a=b "), text("long document", "", "<a b=c>\n")),
    "lines" to listOf(text("one long line", "", "é", count = 50_000), text("many lines", "", "\r\n", count = 50_000)),
    "cookie-file" to listOf(
        text("cookies", "", "a.b\tTRUE\t/\tFALSE\t0\ta\tb\n"),
        text("brackets", "[", "]:1", "x\tTRUE\t/\tFALSE\t0\ta\tb\n"),
    ),
    "key-file" to listOf(
        text("blocks without an end", "", "-----BEGIN A-----\n", count = 2000),
        text("long label", "-----BEGIN ", "CERTIFICATE "),
        text("many blocks", "", parserTarget("key-file").seeds.last().decodeToString()),
    ),
    "resume" to listOf(text("long string", "{\"version\":1,\"url\":\"", "\\n", "\"}"), text("nesting", "", "{\"a\":")),
    "recording" to listOf(
        text("events", TAPE + OPENED, "{\"connection\":1,\"event\":\"sent\",\"text\":\"a\"}\n"),
        text("blank lines", TAPE, "\n"),
    ),
)
