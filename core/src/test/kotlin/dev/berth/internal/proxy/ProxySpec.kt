package dev.berth.internal.proxy

import dev.berth.PoolSettings
import dev.berth.message.DIRECT
import dev.berth.message.HttpException.Kind
import dev.berth.message.Phase
import dev.berth.message.ProxyChooser
import dev.berth.message.ProxyServer
import dev.berth.message.Request
import dev.berth.message.Url
import dev.berth.testing.Peer
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import dev.berth.testing.TestCa
import dev.berth.testing.freePorts
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import dev.berth.transport.Dns
import dev.berth.transport.environmentProxies
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.comparables.shouldBeLessThanOrEqualTo
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldNotContain
import java.io.IOException
import java.net.InetSocketAddress
import java.net.Proxy
import java.net.ProxySelector
import java.net.SocketAddress
import java.net.URI
import java.util.concurrent.Semaphore
import kotlin.time.Duration.Companion.milliseconds

class ProxySpec :
    FunSpec({
        val noLookups: PoolSettings.() -> Unit = { dns = Dns { error("$it was resolved locally") } }
        val inside = ServerTls(TestCa.DEFAULT.issue("inside.test", "::1"))

        fun ScriptedServer.asProxy(scheme: String = "http", user: String = "") =
            ProxyServer("$scheme://${user}127.0.0.1:$port")

        fun Peer.take(count: Int): String = input.readNBytes(count).toString(Charsets.ISO_8859_1)

        fun Peer.grantSocks5(): String {
            take(3)
            send("\u0005\u0000")
            val target = take(5).let { it + take(it.last().code + 2) }
            send("\u0005\u0000\u0000\u0003\u0001x\u0000\u0000")
            return target
        }

        test("a cleartext request goes to the proxy in absolute form, with the proxy's credentials") {
            ScriptedServer.answering {
                respond(if (it.target.endsWith("407")) 407 else 200)
            }.serving(noLookups) { parent ->
                val client = parent.derive { proxy = asProxy(user = "u:p@") }
                client.get("http://[::1]:81/a?b#c").transfer.connection?.proxy.toString() shouldBe
                    "http://127.0.0.1:$port"
                requests[0].requestLine shouldBe "GET http://[::1]:81/a?b HTTP/1.1"
                listOf("Host", "Proxy-Authorization").map(requests[0]::header) shouldBe listOf("[::1]:81", "Basic dTpw")
                client.get("http://inside.test/407").status shouldBe 407
            }
        }

        test("https goes through CONNECT, over TLS to the proxy if asked, and the origin sees no proxy credentials") {
            for (proxyTls in listOf(null, ServerTls())) {
                ScriptedServer.answering(inside) { respond(200, "${it.header("Proxy-Authorization")}") }.use { origin ->
                    ScriptedServer.answering(proxyTls) {
                        send("HTTP/1.1 100 Wait\r\n\r\nHTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\n")
                        relayTo(origin.port)
                    }.serving(noLookups) { parent ->
                        val client = parent.derive {
                            proxy = asProxy(
                                if (proxyTls == null) {
                                    "http"
                                } else {
                                    "https"
                                },
                                "u:p@",
                            )
                        }
                        if (proxyTls != null) {
                            shouldFail(Kind.PROXY, "certificate") { client.get("https://inside.test/") }
                        }
                        val trusting = client.derive { proxyTls { trust(TestCa.DEFAULT.certificateFile) } }
                        repeat(2) { trusting.get("https://inside.test/").text() shouldBe "null" }
                        trusting.get("https://[::1]/") { header("Proxy-Authorization", "own") }.text() shouldBe "null"
                        requests.map { "${it.requestLine} ${it.header("Proxy-Authorization")}" } shouldBe
                            listOf("CONNECT inside.test:443 HTTP/1.1 Basic dTpw", "CONNECT [::1]:443 HTTP/1.1 own")
                        shouldFail(Kind.CERTIFICATE) { trusting.get("https://other.test/") }
                    }
                }
            }
        }

        test("only a 2xx makes a tunnel, and challenges are answered once, on a new connection") {
            ScriptedServer.answering { respond(403) }.serving { client ->
                repeat(2) {
                    shouldFail(Kind.PROXY, "403") { client.post("https://inside.test/") { proxy = asProxy() } }
                }
                requests.map { it.method } shouldBe listOf("CONNECT", "CONNECT")
            }
            ScriptedServer.answering(inside) { respond() }.use { origin ->
                ScriptedServer.answering {
                    if (index == 1) {
                        respond().also { relayTo(origin.port) }
                    } else {
                        respond(407, "", "Proxy-Authenticate: Basic realm=\"p\"", "Connection: close")
                    }
                }.serving { client ->
                    client.get("https://inside.test/") { proxy = asProxy(user = "u:p@") }.status shouldBe 200
                    val failure = shouldFail(Kind.PROXY, "refused the credentials") {
                        client.get("https://inside.test/") { proxy = asProxy(user = "u:secret@") }
                    }
                    failure.stackTraceToString() shouldNotContain "secret"
                    failure.serverMayHaveActed shouldBe false
                    accepted shouldBe 4
                }
            }
        }

        test("bytes that come with a CONNECT or SOCKS reply belong to the next protocol") {
            val early = "HTTP/1.1 101 Switching\r\n\r\nhi"
            val handshakes = mapOf<String, Peer.() -> Unit>(
                "http" to { readRequest().also { send("HTTP/1.1 200 OK\r\n\r\n$early") } },
                "socks4a" to { send("\u0000Z......$early") },
            )
            for ((scheme, grant) in handshakes) {
                ScriptedServer { grant().also { awaitEof() } }.serving { client ->
                    val request = Request("http://inside.test/") {
                        header("Upgrade", "x")
                        proxy = asProxy(scheme)
                    }
                    client.stream(request) { it.upgraded?.read(ByteArray(9)) } shouldBe 2
                }
            }
        }

        test("SOCKS5 is given the name, and the certificate is still checked") {
            ScriptedServer.answering(inside) { respond() }.use { origin ->
                ScriptedServer {
                    if (grantSocks5() != "\u0005\u0001\u0000\u0003\u000binside.test\u0001\u00bb") index shouldBe 1
                    relayTo(origin.port)
                }.serving(noLookups) { client ->
                    client.get("https://inside.test/") { proxy = asProxy("socks5") }.status shouldBe 200
                    shouldFail(Kind.CERTIFICATE) { client.get("https://other.test/") { proxy = asProxy("socks5") } }
                }
            }
        }

        test("SOCKS4a is given the user id and the name") {
            ScriptedServer {
                take(23) shouldBe "\u0004\u0001\u0000P\u0000\u0000\u0000\u0001me\u0000inside.test\u0000"
                send("\u0000Z......")
                serve { respond(200, it.requestLine) }
            }.serving(noLookups) { client ->
                client.get("http://inside.test/a") { proxy = asProxy("socks4a", "me@") }.text() shouldBe
                    "GET /a HTTP/1.1"
            }
        }

        test("a SOCKS proxy's refusals are named") {
            mapOf(
                "\u0005\u00ff" to "wants credentials",
                "HTTP/1.1 400" to "does not speak SOCKS5",
                "\u0005\u0000\u0005\u0005" to "connection refused",
            ).forEach { (reply, words) ->
                ScriptedServer { send(reply).also { awaitEof() } }.serving { client ->
                    shouldFail(Kind.PROXY, words) { client.get("http://inside.test/") { proxy = asProxy("socks5") } }
                        .phase shouldBe Phase.PROXY
                }
            }
        }

        test("a proxy that cannot be used is never replaced by a direct connection") {
            ScriptedServer.answering { respond() }.serving { client ->
                val dead = ProxyServer("127.0.0.1:${freePorts(1).single()}")
                shouldFail(Kind.PROXY, "$dead") { client.get(url()) { proxy = dead } }
                shouldFail(Kind.PROXY, "broken") { client.get(url()) { proxy = ProxyChooser { error("broken") } } }
                shouldFail(Kind.PROXY, "all_proxy") {
                    client.get(url()) {
                        proxy =
                            environmentProxies(mapOf("all_proxy" to "ftp://a"))
                    }
                }
                accepted shouldBe 0
                client.derive { proxy = dead }.get(url()) { proxy = DIRECT }.status shouldBe 200
            }
        }

        test("the proxy is chosen again for each redirect, and its credentials stay with it") {
            ScriptedServer.answering { respond() }.use { origin ->
                ScriptedServer.answering { respond(302, "", "Location: ${origin.url()}") }.serving { client ->
                    client.get("http://inside.test/") { proxy = asProxy(user = "u:p@").except("127.0.0.0/8") }
                    client.get(origin.url()) { header("Proxy-Authorization", "own") }
                    origin.requests.map { it.target to it.header("Proxy-Authorization") }.distinct() shouldBe
                        listOf("/" to null)
                }
            }
        }

        test("the JVM's selector is followed by default") {
            val original = ProxySelector.getDefault()
            ScriptedServer.answering { respond(200, it.target) }.serving(noLookups) { client ->
                try {
                    ProxySelector.setDefault(ProxySelector.of(InetSocketAddress("127.0.0.1", port)))
                    client.get("http://my_svc/").text() shouldBe "http://my_svc/"
                } finally {
                    ProxySelector.setDefault(original)
                }
            }
        }

        test("a selector that hangs is given up after connectTimeout, and takes one thread") {
            val original = ProxySelector.getDefault()
            val gate = Semaphore(0)
            val hanging = object : ProxySelector() {
                override fun select(uri: URI) = emptyList<Proxy>().also { gate.acquireUninterruptibly() }

                override fun connectFailed(uri: URI, address: SocketAddress, failure: IOException) = Unit
            }
            ScriptedServer.answering { respond() }.serving({ connectTimeout = 50.milliseconds }) { client ->
                try {
                    ProxySelector.setDefault(hanging)
                    repeat(3) { shouldFail(Kind.PROXY, "connectTimeout") { client.stream(url()) { } } }
                    gate.queueLength shouldBeLessThanOrEqualTo 1
                } finally {
                    ProxySelector.setDefault(original)
                    gate.release(3)
                }
            }
        }

        test("the environment is read as curl reads it") {
            fun choice(url: String, vararg variables: Pair<String, String>) =
                environmentProxies(mapOf(*variables)).proxyFor(Url(url))?.toString()
            choice("http://a/", "http_proxy" to "p", "all_proxy" to "q") shouldBe "http://p:1080"
            choice("http://a/", "HTTP_PROXY" to "p", "https_proxy" to "q") shouldBe null
            choice("https://a/", "https_proxy" to "", "HTTPS_PROXY" to "https://u:p@p/") shouldBe "https://p:443"
            choice("https://a/", "ALL_PROXY" to "socks5h://[::1]:80") shouldBe "socks5://[::1]:80"
            choice("https://a/", "all_proxy" to "p:443", "NO_PROXY" to "*") shouldBe null
        }

        test("no_proxy compares addresses as numbers and names at label boundaries") {
            val list = ProxyServer(
                "p",
            ).except("::1, fd00::/8,10.0.0.0/8,.a.test,b.test:8080,, [::2]:81 1.2.3.4/99 x:y 3.4")
            fun isDirect(authority: String) = list.proxyFor(Url("http://$authority/")) == null
            val direct =
                listOf("[0:0:0:0:0:0:0:1]", "[fdff::1]", "10.1.2.3", "X.a.test.", "a.test", "c.b.test:8080", "[::2]:81")
            val proxied = listOf("nota.test", "b.test", "11.0.0.0", "[fe00::]", "[::2]", "1.2.3.4", "x", "[a00::]")
            (direct + proxied).filter(::isDirect) shouldBe direct
        }
    })
