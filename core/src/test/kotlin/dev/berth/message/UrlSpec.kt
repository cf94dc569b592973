package dev.berth.message

import dev.berth.internal.url.Origin
import dev.berth.internal.url.UrlParser
import dev.berth.internal.url.UrlParts
import dev.berth.internal.url.parsePlainUrl
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.assertions.withClue
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.ints.shouldBeGreaterThan
import io.kotest.matchers.nulls.shouldNotBeNull
import io.kotest.matchers.shouldBe
import io.kotest.matchers.shouldNotBe
import io.kotest.matchers.string.shouldContain
import io.kotest.matchers.string.shouldNotContain
import kotlin.random.Random

class UrlSpec :
    FunSpec({
        test("tells its parts") {
            with(Url("HTTPS://a%40b:p%3Aw@[0:0::1]:8443/a b/../c?x=1 2#top")) {
                listOf(scheme, username, password, host) shouldBe listOf("https", "a@b", "p:w", "::1")
                listOf(path, query, fragment) shouldBe listOf("/c", "x=1%202", "top")
                listOf(authority, target, "$origin") shouldBe listOf("[::1]:8443", "/c?x=1%202", "https://[::1]:8443")
                port shouldBe 8443
                isSecure shouldBe true
            }
            with(Url("http://my_host.:80")) {
                listOf(username, authority, target, query, fragment) shouldBe listOf("", "my_host.", "/", null, null)
            }
        }

        test("never changes an escape") {
            Url("http://h/%7e%2f%41%zz%?%7e%2b%#%7e").toString() shouldBe "http://h/%7e%2f%41%zz%?%7e%2b%#%7e"
        }

        test("is a value") {
            setOf(Url("http://h/"), Url(" HTTP://H:80\r\n"), Url("http://h/a/..")).size shouldBe 1
            listOf("https://h:80/", "http://u@h/", "http://i/", "http://h:1/", "http://h/?", "http://h#")
                .forEach { Url(it) shouldNotBe Url("http://h/") }
            setOf(Url("http://u@h/a").origin, Origin("http", "h", 80)).size shouldBe 1
        }

        test("resolves references, keeping user info only where no host is named") {
            val base = Url("https://u:p@h/a/b?q#f")
            base.resolve("../c").toString() shouldBe "https://u:p@h/c"
            base.resolve("").toString() shouldBe "https://u:p@h/a/b?q"
            base.resolve("?r").toString() shouldBe "https://u:p@h/a/b?r"
            base.resolve("//i/x").toString() shouldBe "https://i/x"
            shouldThrow<IllegalArgumentException> { base.resolve("file:///x") }.message shouldContain "'file'"
        }

        test("reads query values") {
            val url = Url("http://h/?a=1&b&a=x+y%2B=&&%C3%A9=2&l=%E9")
            url.queryValues("a") shouldBe listOf("1", "x y+=")
            listOf("a", "b", "é", "c", "").map { url.queryValue(it) } shouldBe listOf("1", "", "2", null, null)
            url.queryValue("l", Charsets.ISO_8859_1) shouldBe "é"
        }

        test("hides secrets when redacted") {
            Url("https://u:p@h:1/a?key=s=t&token#s").redacted() shouldBe "https://h:1/a?key=***&***"
            Url("https://h/a").redacted() shouldBe "https://h/a"
        }

        test("names the cause of a failure, and no secret") {
            mapOf(
                "" to "must start with http:// or https://",
                "secret:secret@h" to "must start with",
                "ftp://secret@h/" to "'ftp' is not supported",
                "http://secret@/?secret" to "host is empty",
                "http://u:secret/x@h/" to "port is not a number",
                "http://h:65536/?secret" to "port is not a number",
                "http://secret word/" to "U+0020",
                "http://[::g]/?secret" to "IPv6",
                "http://1.2.3.256/?secret" to "IPv4",
            ).forEach { (text, cause) ->
                val message = shouldThrow<IllegalArgumentException> { Url(text) }.message
                message shouldContain cause
                message shouldNotContain "secret"
                text.toUrlOrNull() shouldBe null
            }
        }

        test("everyday URLs take the one-pass path") {
            for (text in listOf("http://127.0.0.1:8080/a", "https://example.com/v1/a.json?b=%20&c=/.", "http://h")) {
                parsePlainUrl(text).shouldNotBeNull()
            }
        }

        test("the one-pass path agrees with the full parser, and any URL survives being printed") {
            val random = Random(1)
            val tokens = "a b.c 1 0 80 443 65536 0x 1.2.3.4 . .. / / / : : ? # @ %2e %2F % A \\ ' ^ [::1] é \t _"
                .split(' ')
            var plainCount = 0
            repeat(50_000) {
                val text = listOf("http://", "https://").random(random) +
                    List(random.nextInt(8)) { tokens.random(random) }.joinToString("")
                withClue(text) {
                    parsePlainUrl(text)?.let { plain ->
                        plainCount++
                        plain.fields() shouldBe UrlParser(text).parse().fields()
                    }
                    text.toUrlOrNull()?.let { url -> Url(url.toString()) shouldBe url }
                }
            }
            plainCount shouldBeGreaterThan 1000
        }

        test("takes very long input") {
            Url("http://h/" + "a/".repeat(100_000) + "../".repeat(100_000)).path shouldBe "/"
            Url("http://" + "@".repeat(100_000) + "0".repeat(100_000) + "1").host shouldBe "0.0.0.1"
        }
    })

private fun UrlParts.fields(): List<Any?> = listOf(server.origin, server.userInfo, server.authority, target, fragment)
