package dev.berth.cli

import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import dev.berth.testing.TestCa
import dev.berth.testing.freePorts
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempdir
import io.kotest.matchers.shouldBe
import java.net.StandardProtocolFamily
import java.net.UnixDomainSocketAddress
import java.nio.ByteBuffer
import java.nio.channels.ServerSocketChannel
import kotlin.concurrent.thread

class RouteOptionsSpec :
    FunSpec({
        val folder = tempdir()
        val roots = folder.resolve("roots.pem").apply { writeText(TestCa.DEFAULT.certificatePem) }

        test("the options outrank the environment, as in curl") {
            targetEcho().use { server ->
                val url = server.url("/a")
                val proxy = "127.0.0.1:${server.port}"
                val proxied = mapOf("http_proxy" to proxy)
                val excepted = proxied + ("NO_PROXY" to "127.0.0.0/8")
                berth(url, "-x", proxy) shouldPrint url
                berth(url, "-x", proxy, "--noproxy", "*") shouldPrint "/a"
                berth(url, "-x", proxy, environment = excepted) shouldPrint "/a"
                berth(url, "-x", "", environment = proxied) shouldPrint "/a"
                berth(url, environment = excepted) shouldPrint "/a"
                berth(url, "--noproxy", "", "-U", "u:%70", environment = excepted) shouldPrint url
                server.requests.last().header("Proxy-Authorization") shouldBe "Basic dTpw"
            }
        }

        test("an https proxy has its own trust") {
            targetEcho(ServerTls()).use { proxy ->
                fun through(vararg options: Any) = berth("-x", proxy.url(), *options, "http://inside.test/a")
                through("--proxy-cacert", roots) shouldPrint "http://inside.test/a"
                through("-k", "--cacert", roots).shouldFailWith(60, "proxy")
                through("--proxy-cacert", folder.resolve("absent")).shouldFailWith(77)
            }
            targetEcho(ServerTls(TestCa.DEFAULT.issue("other.test"))).use { proxy ->
                berth("-x", proxy.url(), "--proxy-cacert", roots, "http://inside.test/").shouldFailWith(60)
            }
        }

        test("a proxy's failures have curl's codes") {
            val url = "https://inside.test/"
            berth("-x", "ftp://127.0.0.1", url).shouldFailWith(5, "scheme")
            berth(url, environment = mapOf("https_proxy" to "http://[")).shouldFailWith(5, "https_proxy")
            berth("-x", "127.0.0.1:${freePorts(1).single()}", url).shouldFailWith(7, "proxy")
            ScriptedServer.answering { respond(403) }.use { berth("-x", it.url(), url).shouldFailWith(56, "403") }
            ScriptedServer { send("\u0005\u00ff").also { awaitEof() } }.use {
                berth("-x", "socks5h://127.0.0.1:${it.port}", url).shouldFailWith(97, "credentials")
            }
        }

        test("--resolve holds for one port, for a proxy's name, and not behind a proxy") {
            targetEcho(ServerTls(TestCa.DEFAULT.issue("inside.test"))).use { server ->
                val entry = "inside.test:${server.port}:[::1],127.0.0.1"
                berth("--resolve", entry, "--cacert", roots, server.url("/a", "inside.test")) shouldPrint "/a"
            }
            targetEcho().use { server ->
                val proxy = "proxy.test:${server.port}"
                val entries = arrayOf("--resolve", "$proxy:127.0.0.1", "--resolve", "inside.test:80:127.0.0.2")
                berth(*entries, "-x", proxy, "inside.test/a") shouldPrint "http://inside.test/a"
                berth(*entries, "inside.test/a", environment = mapOf("http_proxy" to server.url())) shouldPrint
                    "http://inside.test/a"
                berth("--resolve", "localhost:1:127.0.0.2", server.url("/a", "localhost")) shouldPrint "/a"
                for (entry in listOf("a.test", "a.test:80", "a.test:80:b.test", "a.test:99999:127.0.0.1", "*:80:::1")) {
                    berth("--resolve", entry, server.url()).shouldFailWith(49)
                }
            }
        }

        test("--interface chooses the local address") {
            ScriptedServer.answering { respond(200, socket.inetAddress.hostAddress) }.use { server ->
                berth("--interface", "127.0.0.2", server.url()) shouldPrint "127.0.0.2"
                berth("--interface", "lo", server.url()) shouldPrint "127.0.0.1"
                berth("--interface", "if!absent0", server.url()).shouldFailWith(45, "absent0")
                berth("--interface", "192.0.2.1", server.url()).shouldFailWith(45)
            }
        }

        test("--unix-socket replaces the host") {
            val path = folder.resolve("s").toPath()
            berth("--unix-socket", path, "http://localhost/").shouldFailWith(7, "$path")
            ServerSocketChannel.open(StandardProtocolFamily.UNIX).bind(UnixDomainSocketAddress.of(path)).use { server ->
                thread(isDaemon = true) {
                    server.accept().use {
                        it.read(ByteBuffer.allocate(1000))
                        it.write(ByteBuffer.wrap("HTTP/1.1 200 OK\r\n\r\nok".toByteArray()))
                    }
                }
                berth("--unix-socket", path, "http://localhost/") shouldPrint "ok"
            }
        }
    })
