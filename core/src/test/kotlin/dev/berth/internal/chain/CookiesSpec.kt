package dev.berth.internal.chain

import dev.berth.cookie.Cookie
import dev.berth.cookie.CookieJar
import dev.berth.cookie.MemoryCookieJar
import dev.berth.message.Headers
import dev.berth.message.Request
import dev.berth.message.Url
import dev.berth.testing.ScriptedServer
import dev.berth.testing.serving
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe

/** Sets the cookie that the path spells, and redirects to the query if there is one. */
private fun setter() = ScriptedServer.answering { request ->
    val cookie = "Set-Cookie: ${request.target.drop(1).substringBefore('?')}"
    val location = request.target.substringAfter('?', "")
    if (location.isEmpty()) respond(200, "", cookie) else respond(302, "", cookie, "Location: $location")
}

private val ScriptedServer.sentCookies get() = requests.map { it.header("Cookie") }

class CookiesSpec :
    FunSpec({
        test("there are no cookies without a jar") {
            setter().serving { client ->
                client.get(url("/a=1?/"))
                sentCookies shouldBe listOf(null, null)
            }
        }

        test("every hop sets and gets cookies") {
            setter().serving({ cookieJar = MemoryCookieJar() }) { client ->
                client.get(url("/a=1?/b=2?/a=3?/b=;Max-Age=0"))
                client.connect(Request(url())).use { it.readHeaders() }
                sentCookies shouldBe listOf(null, "a=1", "a=1; b=2", "a=3; b=2", "a=3")
            }
        }

        test("a redirect to another host takes no cookie along") {
            setter().serving({ cookieJar = MemoryCookieJar() }) { client ->
                client.get(url("/a=1?${url("/b=2", "localhost")}?${url()}")) { header("Cookie", "own=1") }
                sentCookies shouldBe listOf("own=1", null, "a=1")
            }
        }

        test("the caller's cookies share one header with the jar's, and win") {
            setter().serving({ cookieJar = MemoryCookieJar() }) { client ->
                client.get(url("/a=1?/b=2"))
                client.get(url()) {
                    addHeader("Cookie", "x=1; b=own;")
                    addHeader("cookie", "y=2")
                }
                sentCookies.last() shouldBe "x=1; b=own; y=2; a=1"
            }
        }

        test("removing the header sends no cookies on any hop, but still takes them") {
            setter().serving({ cookieJar = MemoryCookieJar() }) { client ->
                client.get(url("/a=1?/")) { removeHeader("cookie") }
                client.get(url())
                sentCookies shouldBe listOf(null, null, "a=1")
            }
        }

        test("a jar of the user's is asked, and its failure reaches the caller without a leak") {
            val jar = object : CookieJar {
                override fun receive(url: Url, headers: Headers) = error("No room for ${headers["Set-Cookie"]}")

                override fun cookiesFor(url: Url) = listOf(Cookie.Builder("own", "1", url.host).build())
            }
            setter().serving({ cookieJar = jar }) { client ->
                shouldThrow<IllegalStateException> { client.get(url("/a=1")) }.message shouldBe "No room for a=1"
                sentCookies shouldBe listOf("own=1")
            }
        }
    })
