package dev.berth.internal.chain

import dev.berth.internal.body.Content
import dev.berth.message.HttpException.Kind
import dev.berth.message.Request
import dev.berth.testing.Peer
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe

class RedirectsSpec :
    FunSpec({
        fun redirectingTo(location: String, tls: ServerTls? = null) = ScriptedServer.answering(tls) { request ->
            val status = request.target.drop(1).toIntOrNull()
            if (status == null) respond(200) else respond(status, "moved", "Location: $location")
        }

        test("each status keeps or drops the method and body, on one connection") {
            redirectingTo("/end").serving { client ->
                suspend fun arrival(method: String, status: Int): String {
                    client.send(url("/$status"), method) { body("x") }
                    return requests.last().let { "${it.method} ${it.text} ${it.header("Content-Type") != null}" }
                }
                listOf(301, 302, 303, 307, 308).map { arrival("POST", it) } shouldBe
                    listOf("GET  false", "GET  false", "GET  false", "POST x true", "POST x true")
                listOf(301, 302, 303).map { arrival("PUT", it) } shouldBe
                    listOf("PUT x true", "PUT x true", "GET  false")
                accepted shouldBe 1
            }
        }

        test("the chain of earlier responses and the fragment are kept") {
            redirectingTo("end").serving({ slotsPerHost = 1 }) { client ->
                val response = client.get(url("/301#part"))
                response.url.toString() shouldBe url("/end#part")
                response.history.map { it.status to it.url.path } shouldBe listOf(301 to "/301")
            }
        }

        test("credentials, cookies and Host stay with their origin, even the client's own") {
            val names = listOf("Authorization", "Cookie", "Host", "X-Plain")
            ScriptedServer.answering { respond() }.use { other ->
                redirectingTo(other.url()).serving({ names.forEach { header(it, "mine") } }) { it.get(url("/302")) }
                names.filter { other.requests.single().header(it) == "mine" } shouldBe listOf("X-Plain")
            }
            redirectingTo("/end").serving({ names.forEach { header(it, "mine") } }) { client ->
                client.get(url("/302"))
                names.map(requests.last()::header).distinct() shouldBe listOf("mine")
            }
        }

        test("a redirect is returned when following is off, step by step, or without Location") {
            redirectingTo("/end").serving { client ->
                client.get(url("/302")) { followRedirects = false }.text() shouldBe "moved"
                client.connect(Request(url("/302"))).use { it.readHeaders().status } shouldBe 302
            }
            ScriptedServer.answering { respond(302) }.serving { it.get(url()).status shouldBe 302 }
        }

        test("what cannot be followed is an error with the head") {
            redirectingTo("/302").serving { client ->
                shouldFail(Kind.TOO_MANY_REDIRECTS) { client.get(url("/302")) }.head?.history?.size shouldBe 20
                shouldFail(Kind.REDIRECT, "not replayable") { client.post(url("/307")) { writeBody { it.write("x") } } }
            }
            for (location in listOf("file:///etc/passwd", "http://[bad/")) {
                redirectingTo(location).serving { shouldFail(Kind.REDIRECT, "Location") { it.get(url("/302")) } }
            }
        }

        test("https leads to http only when allowed") {
            ScriptedServer.answering { respond() }.use { plain ->
                redirectingTo(plain.url(), ServerTls()).serving { client ->
                    shouldFail(Kind.REDIRECT, "allowInsecureRedirects") { client.get(url("/302")) }
                    client.get(url("/302")) { allowInsecureRedirects = true }.status shouldBe 200
                }
            }
        }

        test("a broken, stalled, endless or undecodable redirect body does not matter") {
            val bodies = listOf<Peer.() -> Unit>(
                { send("Content-Length: 9\r\n\r\nx").also { close() } },
                { send("Content-Length: 9\r\n\r\nx") },
                { send("Transfer-Encoding: chunked\r\n\r\nzz\r\n") },
                { send("Content-Encoding: gzip, odd\r\nContent-Length: 1\r\n\r\nx") },
                { send("\r\n").also { while (true) send(ByteArray(9999)) } },
            )
            for (body in bodies) {
                ScriptedServer.answering {
                    if (it.target == "/end") {
                        respond()
                    } else {
                        send("HTTP/1.1 302 Moved\r\nLocation: /end\r\n").also { body() }
                    }
                }.serving({ slotsPerHost = 1 }) { it.get(url()).status shouldBe 200 }
            }
        }

        test("Last-Modified goes with the body, and Referer stays off cleartext") {
            ScriptedServer.answering { respond() }.use { plain ->
                ScriptedServer.answering(ServerTls()) { respond(303, "", "Location: ${plain.url()}") }
                    .serving({ allowInsecureRedirects = true }) { client ->
                        client.post(url()) {
                            header("Referer", url("/private"))
                            header("Last-Modified", "Sun, 06 Nov 1994 08:49:37 GMT")
                            body("x")
                        }
                        listOf("Referer", "Last-Modified").mapNotNull(plain.requests.single()::header) shouldBe
                            emptyList()
                    }
            }
        }
    })
