package dev.berth.internal.url

import dev.berth.message.Url
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import java.net.IDN
import java.net.InetAddress
import kotlin.random.Random

class HostSpec :
    FunSpec({
        test("maps international names by UTS 46") {
            mapOf(
                "faß.example" to "xn--fa-hia.example",
                "FA\u1E9E.example" to "xn--fa-hia.example",
                "BÜCHER\u3002example" to "xn--bcher-kva.example",
                "bu\u0308cher" to "xn--bcher-kva",
                "\u03B2\u03C2" to "xn--nxa6a",
                "\u0392\u03A3" to "xn--nxa8a",
                "\u0131" to "xn--cfa",
                "\u0130" to "xn--i-9bb",
                "\uAB70" to "xn--58d",
                "_a.ü." to "_a.xn--tda.",
                "xn--fa-hia.ü" to "xn--fa-hia.xn--tda",
                "\u0915\u094D\u200D\u0937" to "xn--11b2ezcw70k",
                "\u0647\u200C\u0627" to "xn--mgb7d545h",
                "\u05D0\u05D11.example" to "xn--1-zhcd.example",
                "💩.example" to "xn--ls8h.example",
            ).forEach { (name, ascii) -> Url("http://$name/").host shouldBe ascii }
        }

        test("limits the length of a name, however it is written") {
            for (label in listOf("a.", "A.", "%61.")) {
                Url("http://${label.repeat(512)}/").host.length shouldBe 1024
                shouldThrow<IllegalArgumentException> { Url("http://${label.repeat(512)}a/") }
                    .message shouldContain "longer than 1024"
            }
        }

        test("refuses invalid international names") {
            mapOf(
                "a\u200Db" to "joiner",
                "a\u200Cb" to "joiner",
                "\u0627\u200C\u0647" to "joiner",
                "\u0301a" to "combining mark",
                "a\u05D0" to "writing directions",
                "1.\u05D0" to "writing directions",
                "a\u2024b" to "U+2024",
                "a\u202Eb" to "U+202E",
                "a\u2100b" to "U+002F",
                "xn--.ü" to "Punycode",
                "xn--ü" to "Punycode",
                "xn--99999999999999999999.ü" to "Punycode",
                "ü".repeat(1025) to "longer than 1024",
            ).forEach { (name, cause) ->
                shouldThrow<IllegalArgumentException> { Url("http://$name/") }.message shouldContain cause
            }
        }

        test("Punycode agrees with the platform's, and decodes again") {
            val random = Random(1)
            val letters = "az09éñλя你好한".toList()
            repeat(1000) {
                val label = List(random.nextInt(10)) { letters.random(random) }.joinToString("") + "ü"
                "xn--" + encodePunycode(label) shouldBe IDN.toASCII(label)
                decodePunycode(encodePunycode(label)) shouldBe label
            }
        }

        test("writes IP addresses in canonical form") {
            mapOf(
                "0x7F.1" to "127.0.0.1",
                "0177.0.0.1." to "127.0.0.1",
                "4294967295" to "255.255.255.255",
                "[1:0:0:2:0:0:0:A]" to "1:0:0:2::a",
                "[1:0:0:2:3:0:0:4]" to "1::2:3:0:0:4",
                "[1:2:3:4:5:6:7::]" to "1:2:3:4:5:6:7:0",
                "[::ffff:1.2.3.4]" to "::ffff:102:304",
            ).forEach { (text, host) ->
                Url("http://$text/").host shouldBe host
                Url("http://$text/").origin.isIpLiteral shouldBe true
            }
        }

        test("gives the bytes of a literal, and of nothing else") {
            for (literal in listOf("127.0.0.1", "255.0.10.200", "::", "::1", "FE80::1:2", "1:2:3:4:5:6:7.8.9.10")) {
                ipLiteralBytes(literal) shouldBe InetAddress.getByName(literal).address
            }
            val notIpv4 = listOf("", "localhost", "1.2.3", "1.2.3.4.", "1.2.3.04", "1.2.3.256", "1..2.3")
            val notIpv6 = listOf(":", ":::", "1::2::3", "[::1]", "1:2:3:4::5:6:7:8", "1.2.3.4::", "::12345", "::1%lo")
            for (text in notIpv4 + notIpv6) ipLiteralBytes(text) shouldBe null
        }
    })
