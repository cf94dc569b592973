package dev.berth.cookie

import dev.berth.internal.http2.HpackDecoder
import dev.berth.internal.http2.HpackEncoder
import dev.berth.internal.http2.blockOf
import dev.berth.testing.ScriptedServer
import dev.berth.testing.serving
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempfile
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldEndWith
import java.nio.ByteBuffer

// One character a byte: Latin-1, then UTF-8 whose last half of a surrogate pair looks like an escape.
private const val LATIN = "a=caf\u00E9\u00FF"
private const val UTF_8 = "b=\u00F0\u009F\u0092\u00A9"

class CookieBytesSpec :
    FunSpec({
        test("cookies go back byte for byte, also by way of a file") {
            val jar = MemoryCookieJar()
            val file = tempfile().toPath()
            ScriptedServer.answering { respond(200, "", "Set-Cookie: $LATIN", "Set-Cookie: $UTF_8") }
                .serving({ cookieJar = jar }) { client ->
                    repeat(2) { client.get(url()) }
                    jar.save(file)
                    jar.clear()
                    jar.load(file)
                    client.get(url())
                    requests.drop(1).map { it.header("Cookie") } shouldBe List(2) { "$LATIN; $UTF_8" }
                }
        }

        test("a cookie keeps its bytes when it is copied into another header, as a CSRF token is") {
            ScriptedServer.answering { respond(200, "", "Set-Cookie: $LATIN") }.serving { client ->
                val cookie = client.get(url()).headers.all("Set-Cookie").single()
                client.get(url()) { header("X-Token", cookie) }
                requests.last().header("X-Token") shouldBe LATIN
            }
        }

        test("HPACK keeps the bytes too") {
            for (name in listOf("cookie", "x-token")) {
                val encoder = HpackEncoder()
                HpackDecoder().decode(ByteBuffer.wrap(blockOf("set-cookie: $LATIN"))) { encoder.add(name, it.value) }
                String(encoder.finishBlock(), Charsets.ISO_8859_1) shouldEndWith LATIN
            }
        }
    })
