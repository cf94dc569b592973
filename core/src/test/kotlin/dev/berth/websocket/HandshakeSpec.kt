package dev.berth.websocket

import dev.berth.cookie.MemoryCookieJar
import dev.berth.internal.websocket.acceptOf
import dev.berth.message.BasicAuth
import dev.berth.message.HttpException.Kind
import dev.berth.message.HttpVersion
import dev.berth.message.ProxyServer
import dev.berth.message.Request
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import dev.berth.testing.TestCa
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import java.util.Base64
import kotlin.time.Duration.Companion.milliseconds

class HandshakeSpec :
    FunSpec({
        test("the accept value is that of RFC 6455 §1.3") {
            acceptOf("dGhlIHNhbXBsZSBub25jZQ==") shouldBe "s3pPLMBiTxaQ9kYGzzhZRbK+xOo="
        }

        test("a frame that arrives with the 101 is delivered, and each handshake has a new key") {
            for (tls in listOf(null, ServerTls())) {
                ScriptedServer.answering(tls) {
                    send(switchingHead(it) + "\u0081\u0002hi")
                    readThroughClose()
                }.serving { client ->
                    repeat(2) { client.webSocket(wsUrl()) { receive()?.text() } shouldBe "hi" }
                    val keys = requests.map { it.header("Sec-WebSocket-Key") }.distinct()
                    keys.map { Base64.getDecoder().decode(it).size } shouldBe listOf(16, 16)
                    requests[0].header("Sec-WebSocket-Version") shouldBe "13"
                }
            }
        }

        test("every check of the answer fails the call, with the head") {
            fun adding(header: String): (String) -> String = { it.dropLast(2) + "$header\r\n\r\n" }
            val cases = listOf<Pair<String, (String) -> String>>(
                "Upgrade is not" to { it.replace("Upgrade: WebSocket", "Upgrade: h2c") },
                "Connection does not" to { it.replace(", upgrade", "") },
                "does not fit" to { it.replace("Accept: ", "Accept: x") },
                "does not fit" to { it.replace("Accept: ", "Other: ") },
                "subprotocol" to adding("Sec-WebSocket-Protocol: c"),
                "subprotocol" to adding("Sec-WebSocket-Protocol: a, b"),
                "extension" to adding("Sec-WebSocket-Extensions: other"),
                "extension" to adding("$DEFLATING, permessage-deflate"),
                "parameter" to adding("$DEFLATING; client_max_window_bits=10"),
                "parameter" to adding("$DEFLATING; server_max_window_bits=16"),
                "parameter" to adding("$DEFLATING; server_no_context_takeover=1"),
                "twice" to adding("$DEFLATING; server_max_window_bits=9; server_max_window_bits=10"),
            )
            ScriptedServer.answering { send(cases[it.target.drop(1).toInt()].second(switchingHead(it))) }
                .serving { client ->
                    cases.forEachIndexed { index, (words) ->
                        shouldFail(Kind.PROTOCOL, words) {
                            client.webSocket(wsUrl("/$index"), { protocols = listOf("a", "b") }) {}
                        }.head?.status shouldBe 101
                    }
                    awaitAllClosed()
                }
        }

        test("compression is agreed with its parameters, and only if offered") {
            accepting("$DEFLATING; client_no_context_takeover; server_max_window_bits=\"10\"") {
                val (first, second) = readThroughClose()
                first.start shouldBe 0xC1
                first.payload shouldBe second.payload
            }.serving { client ->
                client.webSocket(wsUrl()) { repeat(2) { send("abc".repeat(100)) } }
                shouldFail(Kind.PROTOCOL, "extension") { client.webSocket(wsUrl(), { compress = false }) {} }
                requests.map { it.header("Sec-WebSocket-Extensions") } shouldBe listOf("permessage-deflate", null)
            }
        }

        test("a refusal has the head, and silence meets the timeout") {
            ScriptedServer.answering { if (it.target == "/") respond(403, "no", "X-Why: rules") }.serving { client ->
                shouldFail(Kind.STATUS, "403") { client.webSocket(wsUrl()) {} }.head?.headers?.get("X-Why") shouldBe
                    "rules"
                shouldFail(Kind.TIMEOUT) { client.webSocket(Request(url("/mute")) { timeout = 50.milliseconds }) {} }
            }
        }

        test("the host name is checked") {
            accepting(tls = ServerTls(TestCa.DEFAULT.issue("other.test"))) {}.serving { client ->
                shouldFail(Kind.CERTIFICATE) { client.webSocket(wsUrl()) {} }
            }
        }

        test("cookies and credentials of the https origin apply, through a redirect") {
            ScriptedServer.answering(ServerTls()) {
                if (it.target == "/") {
                    respond(302, "", "Location: /socket", "Set-Cookie: a=1; Secure")
                } else {
                    send(switchingHead(it))
                    readThroughClose()
                }
            }.serving({ cookieJar = MemoryCookieJar() }) { client ->
                client.derive { auth(url(), BasicAuth("u", "p")) }.webSocket(wsUrl()) {}
                listOf("Cookie", "Authorization").map(requests[1]::header) shouldBe listOf("a=1", "Basic dTpw")
            }
        }

        test("credentials that were given for the ws origin apply too") {
            accepting { readThroughClose() }.serving { client ->
                client.webSocket(Request(wsUrl()) { auth(BasicAuth("u", "p")) }) {}
                client.derive { auth(wsUrl(), BasicAuth("u", "p")) }.webSocket(wsUrl()) {}
                client.webSocket("ws://u:p@127.0.0.1:$port/") {}
                requests.map { it.header("Authorization") } shouldBe List(3) { "Basic dTpw" }
            }
        }

        test("a proxy is asked for a tunnel") {
            accepting { readThroughClose() }.use { origin ->
                ScriptedServer.answering {
                    send("HTTP/1.1 200 OK\r\n\r\n")
                    relayTo(origin.port)
                }.serving { client ->
                    client.derive { proxy = ProxyServer(url()) }.webSocket(origin.wsUrl()) { close().code } shouldBe
                        1000
                    requests.single().requestLine shouldBe "CONNECT 127.0.0.1:${origin.port} HTTP/1.1"
                }
            }
        }

        test("bad arguments are refused before anything is sent") {
            accepting {}.serving { client ->
                for (request in listOf(Request(url(), "POST"), Request(url()) { header("Sec-WebSocket-Key", "x") })) {
                    shouldThrow<IllegalArgumentException> { client.webSocket(request) {} }
                }
                shouldThrow<IllegalArgumentException> { client.webSocket(url(), { protocols = listOf("a, b") }) {} }
                shouldThrow<IllegalArgumentException> { client.webSocket(url(), { maxFragments = 0 }) {} }
                accepted shouldBe 0
            }
        }

        test("a redirect to a ws URL is followed, but not from wss and not by a plain call") {
            accepting { readThroughClose() }.use { target ->
                ScriptedServer.answering { respond(302, "", "Location: ${target.wsUrl("/b")}") }.serving { client ->
                    client.webSocket(wsUrl()) { head.url.toString() } shouldBe target.url("/b")
                    shouldFail(Kind.REDIRECT, "scheme") { client.get(url()) }
                }
                ScriptedServer.answering(ServerTls()) { respond(302, "", "Location: ${target.wsUrl()}") }
                    .serving { client -> shouldFail(Kind.REDIRECT, "not secure") { client.webSocket(wsUrl()) {} } }
                target.requests.size shouldBe 1
            }
        }

        test("the handshake is HTTP/1.1 on a client that is held to HTTP/1.0") {
            accepting { readThroughClose() }.serving({ maxVersion = HttpVersion.HTTP_1_0 }) { client ->
                client.webSocket(wsUrl()) {}
                requests.single().requestLine shouldBe "GET / HTTP/1.1"
            }
        }
    })
