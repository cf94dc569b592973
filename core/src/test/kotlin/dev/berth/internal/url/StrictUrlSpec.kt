package dev.berth.internal.url

import dev.berth.message.Url
import dev.berth.message.UrlSyntax
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain

class StrictUrlSpec :
    FunSpec({
        test("keeps valid text as it is") {
            for (text in listOf("http://u:p@a_b:1/a;b=%7e:@?c='d'/?#e/?", "https://[::1]:8/", "http://10.0.0.1/")) {
                Url(text, UrlSyntax.RFC_3986).toString() shouldBe text
            }
        }

        test("normalises case, the port and dot segments") {
            Url("HTTP://H:80/a/../b", UrlSyntax.RFC_3986) shouldBe Url("http://h/b")
        }

        mapOf(
            " http://h/" to "must start with",
            "http:h" to "must start with",
            "http:///h" to "host is empty",
            "http://a@b@h/" to "index 8 in the user info",
            "http://h\\a" to "index 8 in the host",
            "http://é/" to "index 7 in the host",
            "http://[::\t1]/" to "index 10 in the host",
            "http://h:8\t0/" to "index 10 in the port",
            "http://0x7f.1/" to "four decimal numbers",
            "http://h/a b" to "index 10 in the path or query",
            "http://h/?a[]" to "index 11 in the path or query",
            "http://h/%4" to "'%' at index 9",
            "http://h/#a#" to "index 11 in the fragment",
        ).forEach { (text, cause) ->
            test("refuses what WHATWG repairs: $cause, in <$text>") {
                Url(text, UrlSyntax.WHATWG) shouldBe Url(text)
                shouldThrow<IllegalArgumentException> { Url(text, UrlSyntax.RFC_3986) }.message shouldContain cause
            }
        }
    })
