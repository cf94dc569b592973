package dev.berth.cookie

import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.collections.shouldBeEmpty
import io.kotest.matchers.collections.shouldHaveSize
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.launch
import kotlinx.coroutines.withContext

private const val HTTP = "http://www.example.org/"
private const val HTTPS = "https://www.example.org/"

private fun kept(url: String, vararg fields: String, date: String? = null) =
    jarAtNewYear().apply { hear(url, *fields, date = date) }

class MemoryCookieJarSpec :
    FunSpec({
        test("a Domain stays within the site of the host") {
            kept("http://a.shop.co.uk/", "a=1; Domain=shop.co.uk", "b=1; Domain=co.uk", "c=1; Domain=uk")
                .header("http://b.shop.co.uk/") shouldBe "a=1"
            kept("http://a.github.io/", "a=1; Domain=github.io").names.shouldBeEmpty()
            kept("http://a.s3.amazonaws.com/", "a=1; Domain=amazonaws.com").names.shouldBeEmpty()
            kept("http://a.co.uk./", "a=1; Domain=co.uk.", "b=1; Domain=uk.", "c=1; Domain=a.co.uk.").names shouldBe
                listOf("c")
            kept(HTTP, "a=1; Domain=ample.org", "b=1; Domain=example.com").names.shouldBeEmpty()
        }

        test("a public suffix or an IP address keeps a cookie to itself") {
            for (host in listOf("github.io", "localhost", "127.0.0.1")) {
                kept("http://$host/", "a=1; Domain=$host").cookies().single().isHostOnly shouldBe true
            }
            kept("http://127.0.0.1/", "a=1; Domain=0.0.1").names.shouldBeEmpty()
            kept("http://[::1]:81/", "a=1").header("http://[::1]:82/") shouldBe "a=1"
        }

        test("only https sets and gets a secure cookie") {
            kept(HTTP, "a=1; Secure").names.shouldBeEmpty()
            val jar = kept(HTTPS, "a=1; Secure", "b=2")
            jar.header(HTTP) shouldBe "b=2"
            jar.header(HTTPS) shouldBe "a=1; b=2"
        }

        test("plain http cannot replace, delete, shadow or evict a secure cookie") {
            val jar = kept(HTTPS, "a=1; Secure")
            jar.hear(HTTP, "a=2", "a=; Max-Age=0", "a=3; Path=/deep", "a=4; Domain=example.org")
            jar.header(HTTPS + "deep") shouldBe "a=1"
            repeat(200) { jar.hear(HTTP, "filler$it=1; Path=/filler") }
            jar.header(HTTPS) shouldBe "a=1"
            jar.hear(HTTPS, "a=5")
            jar.header(HTTP) shouldBe "a=5"
        }

        test("a prefix must keep its promise, in any case") {
            kept(
                HTTPS,
                "__Secure-a=1; Secure",
                "__secure-b=1",
                "__Host-c=1; Secure; Path=/",
                "__HOST-d=1; Path=/",
                "__Host-e=1; Secure",
                "__Host-f=1; Secure; Path=/f",
                "__Host-g=1; Secure; Path=/; Domain=www.example.org",
            ).names shouldBe listOf("__Secure-a", "__Host-c")
        }

        test("Expires is read by the server's clock, and Max-Age wins") {
            fun lifetime(attributes: String, date: String?) = kept(HTTP, "a=1; $attributes", date = date)
                .cookies().singleOrNull()?.expiresAt?.let { it.epochSecond - NEW_YEAR.epochSecond }
            lifetime("Expires=1 Jan 2001 00:01:00", "Mon, 01 Jan 2001 00:00:00 GMT") shouldBe 60
            lifetime("Expires=1 Jan 2020 00:00:00", "Tue, 01 Jan 2030 00:00:00 GMT") shouldBe null
            lifetime("Expires=1 Jan 2015 00:01:00", "Wed, 31 Dec 2014 23:59:59 GMT") shouldBe 60
            lifetime("Expires=1 Jan 2015 00:00:01", "Thu, 01 Jan 2015 00:00:01 GMT") shouldBe null
            lifetime("Expires=1 Jan 2015 00:01:00", "soon") shouldBe 60
            lifetime("Max-Age=5; Expires=1 Jan 2001 00:00:00; Max-Age=soon", null) shouldBe 5
            lifetime("Max-Age=-${"9".repeat(30)}", null) shouldBe null
            "${kept(HTTP, "a=1; Max-Age=${"9".repeat(30)}").cookies().single().expiresAt}" shouldBe
                "9999-12-31T23:59:59Z"
        }

        test("expired and session cookies can be dropped") {
            val jar = kept(HTTP, "brief=1; Max-Age=5", "long=1; Max-Age=50", "session=1")
            jar.clock = { NEW_YEAR.plusSeconds(5) }
            jar.header(HTTP) shouldBe "long=1; session=1"
            jar.removeExpired()
            jar.clock = { NEW_YEAR }
            jar.removeSessionCookies()
            jar.names shouldBe listOf("long")
        }

        test("cookies are added, replaced in place, removed and cleared") {
            val jar = kept(HTTP, "a=1", "b=1")
            val cookie = Cookie.Builder("a", "2", "www.example.org").build()
            jar.add(cookie)
            jar.header(HTTP) shouldBe "a=2; b=1"
            List(2) { jar.remove(cookie.newBuilder().value("other").build()) } shouldBe listOf(true, false)
            jar.names shouldBe listOf("b")
            jar.clear()
            jar.names.shouldBeEmpty()
        }

        test("a control character or too many bytes cost only that cookie") {
            kept(HTTP, "a=\u0000x", "b=x\ny", "c\u007F=1", "d=x\ty", "e=1; Path=/\u0001", "f=1").names shouldBe
                listOf("f")
            kept(HTTP, "a=" + "x".repeat(4095), "b=" + "x".repeat(4096), "c=" + "é".repeat(2048)).names shouldBe
                listOf("a")
            kept(HTTP, "a=1; Path=/" + "x".repeat(1024)).cookies().single().path shouldBe "/"
        }

        test("a full domain loses an expired cookie, or else the one least recently used") {
            val jar = kept(HTTP, "used=1; Path=/used")
            repeat(178) { jar.hear(HTTP, "c$it=1; Path=/other") }
            jar.hear(HTTP, "brief=1; Max-Age=1")
            jar.clock = { NEW_YEAR.plusSeconds(1) }
            jar.header(HTTP + "used") shouldBe "used=1"
            jar.hear(HTTP, "x=1", "y=1")
            jar.names shouldBe listOf("used") + (1..177).map { "c$it" } + "x" + "y"
        }

        test("servers cannot grow a full jar, and the user can") {
            val jar = jarAtNewYear()
            repeat(3001) { jar.hear("http://h${it / 100}.test/", "c$it=1") }
            jar.names shouldBe (1..3000).map { "c$it" }
            repeat(200) { jar.add(Cookie.Builder("own$it", "1", "www.example.org").build()) }
            jar.hear(HTTP, "more=1")
            jar.names shouldHaveSize 3200
        }

        test("threads lose none of each other's cookies") {
            val jar = jarAtNewYear()
            withContext(Dispatchers.IO) {
                repeat(8) { thread ->
                    launch {
                        repeat(400) {
                            jar.hear(HTTP, "t$thread-${it % 20}=$it")
                            jar.header(HTTP)
                            jar.removeExpired()
                        }
                    }
                }
            }
            jar.cookies().map { it.value.toInt() }.sorted() shouldBe (380..399).flatMap { value -> List(8) { value } }
        }
    })
