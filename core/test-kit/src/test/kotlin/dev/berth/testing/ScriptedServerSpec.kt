package dev.berth.testing

import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import kotlinx.coroutines.launch
import java.io.IOException
import java.net.Socket
import java.net.SocketException
import javax.net.ssl.SSLHandshakeException
import javax.net.ssl.SSLSocket

class ScriptedServerSpec :
    FunSpec({
        val ca = TestCa.DEFAULT

        fun ScriptedServer.dial() = Socket(IPV4_LOOPBACK, port).apply { soTimeout = PATIENCE_MILLIS.toInt() }

        fun Socket.send(text: String) = getOutputStream().write(text.toByteArray())

        fun Socket.rest() = getInputStream().readAllBytes().decodeToString()

        fun Socket.secured() =
            ca.clientContext().socketFactory.createSocket(this, "berth.test", port, false) as SSLSocket

        test("answers and records sized and chunked requests on one connection") {
            ScriptedServer.answering { respond(201, it.text.uppercase(), "X-Seen: ${it.method}") }.use { server ->
                val sized = jdkOpen(server.url("/a?b")).upload("one")
                sized.readText() shouldBe "ONE"
                sized.responseCode shouldBe 201
                sized.getHeaderField("X-Seen") shouldBe "POST"
                val chunked = jdkOpen(server.url()).apply { setChunkedStreamingMode(8) }
                chunked.upload("several chunks").readText() shouldBe "SEVERAL CHUNKS"

                server.requests.map { it.target to it.connection } shouldBe listOf("/a?b" to 0, "/" to 0)
                server.requests.map { it.header("content-length") } shouldBe listOf("3", null)
                server.accepted shouldBe 1
            }
        }

        test("reads a head and its body apart") {
            ScriptedServer {
                val head = checkNotNull(readHead())
                respond(100)
                drip(readBody(head).decodeToString())
            }.use { server ->
                server.dial().use {
                    it.send("PUT / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n2;x\r\nhi\r\n0\r\nSum: 1\r\n\r\n")
                    it.rest() shouldBe "HTTP/1.1 100 Continue\r\n\r\nhi"
                }
                server.requests.single().trailers shouldBe listOf("Sum: 1")
            }
        }

        test("records a request that was cut short, while the test's other coroutines run") {
            ScriptedServer.answering { respond() }.use { server ->
                launch { server.dial().use { it.send("POST / HTTP/1.1\r\nContent-Length: 9\r\n\r\npart") } }
                server.awaitRequests(1).single().text shouldBe "part"
            }
        }

        test("counts a connection as open until the client leaves") {
            ScriptedServer { awaitEof() }.use { server ->
                server.dial().use {
                    server.awaitAccepted(1)
                    server.open shouldBe 1
                }
                server.awaitAllClosed()
                server.open shouldBe 0
            }
        }

        test("resets one connection and stalls the next until it is closed") {
            val server = ScriptedServer { if (index == 0) readHead().also { reset() } else stall() }
            server.dial().use {
                it.send("GET / HTTP/1.1\r\n\r\n")
                shouldThrow<SocketException> { it.rest() }
            }
            server.dial().use {
                server.awaitAccepted(2)
                server.close()
                it.rest() shouldBe ""
            }
        }

        test("a failed assertion in a script fails the test at close") {
            val server = ScriptedServer { index shouldBe 7 }
            server.dial().use { it.rest() }
            shouldThrow<AssertionError> { server.close() }.message shouldContain "7"
        }

        test("listens on ::1").config(enabled = hasIpv6Loopback()) {
            ScriptedServer.answering(ServerTls(), IPV6_LOOPBACK) { respond(200, "six") }.use {
                jdkOpen(it.url()).readText() shouldBe "six"
            }
        }

        for (protocol in listOf("TLSv1.2", "TLSv1.3")) {
            val tls = ServerTls(protocols = listOf(protocol), alpn = listOf("h2"))

            test("$protocol tells what was agreed, and sends close_notify alone") {
                ScriptedServer(tls) {
                    send("${handshake().protocol} $serverName $applicationProtocol")
                    sendCloseNotify()
                    socket.isOutputShutdown shouldBe false
                    stall()
                }.use { server ->
                    server.dial().use {
                        val secured = it.secured()
                        secured.sslParameters = secured.sslParameters.apply { applicationProtocols = arrayOf("h2") }
                        secured.rest() shouldBe "$protocol berth.test h2"
                    }
                }
            }

            test("$protocol closes with or without close_notify") {
                ScriptedServer(tls) {
                    readHead()
                    send("!")
                    readHead()
                    if (index == 0) closeWithoutNotify()
                }.use { server ->
                    val alerted = List(2) {
                        server.dial().use { socket ->
                            val secured = socket.secured()
                            secured.send("GET / HTTP/1.1\r\n\r\n")
                            secured.getInputStream().read()
                            secured.send("GET / HTTP/1.1\r\n\r\n")
                            socket.rest().isNotEmpty()
                        }
                    }
                    alerted shouldBe listOf(false, true)
                }
            }
        }

        test("demands a client certificate") {
            ScriptedServer.answering(ServerTls(clientCa = ca)) { respond(200, handshake().peerPrincipal.name) }.use {
                jdkOpen(it.url(), ca.issueClient("ada").sslContext()).readText() shouldBe "CN=ada"
                shouldThrow<IOException> { jdkOpen(it.url()).readText() }
            }
        }

        test("expired, misnamed and foreign certificates are what they claim to be") {
            for (identity in listOf(ca.issueExpired("127.0.0.1"), ca.issue("other.test"), TestCa().localhost)) {
                ScriptedServer.answering(ServerTls(identity)) { respond() }.use {
                    shouldThrow<SSLHandshakeException> { jdkOpen(it.url()).readText() }
                }
            }
        }
    })
