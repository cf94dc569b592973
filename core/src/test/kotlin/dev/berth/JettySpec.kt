package dev.berth

import dev.berth.message.HttpVersion
import dev.berth.message.Phase
import dev.berth.message.Request
import dev.berth.testing.JettyRoutes
import dev.berth.testing.JettyServer
import dev.berth.testing.Protocol
import dev.berth.testing.ServerTls
import dev.berth.testing.overEachProtocol
import dev.berth.testing.withClient
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempfile
import io.kotest.matchers.collections.shouldHaveSize
import io.kotest.matchers.comparables.shouldBeGreaterThan
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.async
import kotlinx.coroutines.awaitAll
import kotlinx.coroutines.channels.Channel
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.flow.toList
import java.io.ByteArrayOutputStream
import kotlin.random.Random
import kotlin.time.Duration

/** What callers see, against a server that we did not write, over each kind of connection. */
class JettySpec :
    FunSpec({
        val jetty = JettyServer(ServerTls.HTTP_2)
        afterSpec { jetty.close() }

        for (protocol in Protocol.entries) {
            test("$protocol is what is spoken") {
                withClient(protocol::configure) { it.get(protocol.url(jetty)).version shouldBe protocol.version }
            }
        }

        overEachProtocol(jetty, "every verb carries its body, on one connection") { client, url ->
            val body: Request.Builder.() -> Unit = { body("é") }
            val echo = url("/echo")
            val responses = with(client) {
                listOf(get(echo, body), post(echo, body), put(echo, body), patch(echo, body), delete(echo, body)) +
                    listOf(options(echo, body), send(echo, "PROPFIND", body))
            }
            responses.map { it.headers["Echo-Method"] } shouldBe
                listOf("GET", "POST", "PUT", "PATCH", "DELETE", "OPTIONS", "PROPFIND")
            responses.map { it.text() }.distinct() shouldBe listOf("é")
            responses.map { it.headers["Client-Port"] }.distinct() shouldHaveSize 1
            client.head(url("/bytes/10")).bytes().size shouldBe 0
        }

        overEachProtocol(jetty, "bodies of every size arrive whole") { client, url ->
            for (size in listOf(0, 1, 1023, 1024, 1025, 16_384, 16_385, 65_536, 70_000, 3_000_001)) {
                val content = JettyRoutes.content(size)
                for (route in listOf("/bytes", "/chunked", "/gzip/chunked")) {
                    client.get(url("$route/$size")).bytes().contentEquals(content) shouldBe true
                }
                client.post(url("/echo")) { body(content) }.bytes().contentEquals(content) shouldBe true
            }
        }

        overEachProtocol(jetty, "files and writers go up, and come down into files, sinks and flows") { client, url ->
            val content = Random(1).nextBytes(1_000_000)
            val source = tempfile().apply { writeBytes(content) }.toPath()
            val target = tempfile()
            client.stream(Request(url("/echo"), "PUT") { body(source) }) { it.body.writeTo(target.toPath()) }
            target.readBytes().contentEquals(content) shouldBe true

            for (length in listOf(null, content.size.toLong())) {
                val request = Request(url("/echo"), "POST") { writeBody(length = length) { it.write(content) } }
                val sink = ByteArrayOutputStream()
                client.connect(request).use { it.readBody(sink::write) } shouldBe content.size
                sink.toByteArray().contentEquals(content) shouldBe true
            }
            val chunks = client.stream(Request(url("/chunked/100000"))) { it.body.chunks().toList() }
            chunks.reduce(ByteArray::plus).contentEquals(JettyRoutes.content(100_000)) shouldBe true
        }

        overEachProtocol(jetty, "a request and its response stream at once") { client, url ->
            val toSend = Channel<String>(1).apply { send("1") }
            val request = Request(url("/stream"), "POST") { writeBody { for (line in toSend) it.write("$line\n") } }
            val seen = mutableListOf<String>()
            client.stream(request) { response ->
                response.body.lines().collect { line ->
                    seen += line
                    if (line == "3") toSend.close() else toSend.send("${line.toInt() + 1}")
                }
                response.transfer.isUploadCutShort shouldBe false
            }
            seen shouldBe listOf("1", "2", "3")
        }

        overEachProtocol(jetty, "a response tells how it travelled") { client, url ->
            val first = client.get(url("/trailers"))
            first.text() shouldBe "hello"
            first.trailers["checksum"] shouldBe "abc"
            with(first.transfer) {
                isConnectionReused shouldBe false
                isConnectionKept shouldBe true
                requestHeaders["Accept"] shouldBe "*/*"
                (connection?.tls != null) shouldBe first.url.isSecure
                connection?.remoteAddress.toString() shouldBe "/127.0.0.1:${first.url.port}"
                for (phase in listOf(Phase.CONNECT, Phase.HEADERS)) timeIn(phase) shouldBeGreaterThan Duration.ZERO
            }
            val second = client.get(url("/redirect/2"))
            second.url.toString() shouldBe url("/")
            second.history.map { it.status } shouldBe listOf(302, 302)
            second.transfer.connection shouldBe first.transfer.connection
            second.transfer.timeIn(Phase.CONNECT) shouldBe Duration.ZERO
        }

        overEachProtocol(jetty, "Expect: 100-continue is answered, not waited out") { client, url ->
            client.post(url("/echo")) {
                header("Expect", "100-continue")
                continueTimeout = Duration.INFINITE
                body("sent")
            }.text() shouldBe "sent"
        }

        overEachProtocol(jetty, "concurrent callers each get their own answer") { client, url ->
            coroutineScope {
                List(500) { async { client.post(url("/echo")) { body("$it") }.text() } }.awaitAll()
            } shouldBe List(500) { "$it" }
        }

        test("HTTP/1.0 is kept alive") {
            withClient({ maxVersion = HttpVersion.HTTP_1_0 }) { client ->
                client.get(jetty.url()).transfer.requestLine shouldBe "GET / HTTP/1.0"
                client.get(jetty.url()).transfer.isConnectionReused shouldBe true
            }
        }
    })
