package dev.berth.cookie

import dev.berth.message.ConnectionInfo
import dev.berth.message.ProxyServer
import dev.berth.testing.ScriptedServer
import dev.berth.testing.serving
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import java.net.InetAddress
import java.net.InetSocketAddress

class LoopbackCookiesSpec :
    FunSpec({
        fun setting() = ScriptedServer.answering { respond(200, "", "Set-Cookie: __Host-s=1; Secure; Path=/") }

        test("a connection to a loopback address sets and gets secure cookies") {
            setting().serving({ cookieJar = MemoryCookieJar() }) { client ->
                client.get(url())
                client.get(url()) { header("Cookie", "own=2") }
                client.get(url()) { removeHeader("Cookie") }
                requests.map { it.header("Cookie") } shouldBe listOf(null, "own=2; __Host-s=1", null)
            }
        }

        test("a proxy on loopback does neither, even for a URL that names loopback") {
            val jar = MemoryCookieJar().apply { add(Cookie.Builder("kept", "1", "127.0.0.1").secure(true).build()) }
            setting().serving({ cookieJar = jar }) { client ->
                client.get(url()) { proxy = ProxyServer(url()) }
                requests.single().header("Cookie") shouldBe null
                jar.cookies().map { it.name } shouldBe listOf("kept")
            }
        }

        test("no other connection counts") {
            val remote = InetSocketAddress(InetAddress.getByAddress("localhost", byteArrayOf(10, 0, 0, 1)), 80)
            for (address in listOf(remote, null)) ConnectionInfo(0, address, null, null).isLoopback shouldBe false
        }
    })
