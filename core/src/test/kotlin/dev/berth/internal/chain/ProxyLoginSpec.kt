package dev.berth.internal.chain

import dev.berth.message.HttpException.Kind
import dev.berth.message.ProxyServer
import dev.berth.testing.ReceivedRequest
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import io.kotest.matchers.string.shouldStartWith

private val ReceivedRequest.login get() = header("Proxy-Authorization").orEmpty()

private fun ScriptedServer.asProxy() = ProxyServer("http://me:pw@127.0.0.1:$port")

private fun challenging(challenge: String) =
    ScriptedServer.answering { respond(407, "", "Proxy-Authenticate: $challenge") }

class ProxyLoginSpec :
    FunSpec({
        test("a nonce that holds for one connection is answered on it, and CONNECT has the User-Agent") {
            ScriptedServer.answering(ServerTls()) { respond(200, "ok") }.use { origin ->
                ScriptedServer.answering { request ->
                    if ("nonce=\"$index\"" in request.login) {
                        send("HTTP/1.1 200 OK\r\n\r\n")
                        relayTo(origin.port)
                    } else {
                        respond(407, "log in", "Proxy-Authenticate: Digest realm=p, nonce=$index, qop=auth")
                    }
                }.serving { client ->
                    client.get(origin.url()) {
                        proxy = asProxy().withDigest()
                        header("User-Agent", "mine")
                    }.text() shouldBe "ok"
                    requests.map { it.header("User-Agent") } shouldBe listOf("mine", "mine")
                    requests.last().login shouldContain "uri=\"127.0.0.1:${origin.port}\""
                    origin.requests.single().login shouldBe ""
                }
            }
        }

        test("a 407 whose head needed forgiving is answered on a new connection") {
            challenging("Digest realm=p, nonce=n\r\nstray text").serving { client ->
                shouldFail(Kind.PROXY) { client.get("https://origin.test/") { proxy = asProxy().withDigest() } }
                requests.map { it.connection } shouldBe listOf(0, 1)
            }
        }

        test("Basic is never sent, even if nothing else is offered") {
            challenging("Basic realm=p").serving { client ->
                val through = client.derive { proxy = asProxy().withDigest().withCredentials("me", "other") }
                through.get("http://origin.test/").status shouldBe 407
                shouldFail(Kind.PROXY, "offers no Digest") { through.get("https://origin.test/") }
                requests.map { it.login } shouldBe listOf("", "")
            }
        }

        test("a proxy that is never satisfied is asked three times") {
            for (url in listOf("http://origin.test/", "https://origin.test/")) {
                challenging("Digest realm=p, nonce=n, stale=true").serving { client ->
                    runCatching { client.get(url) { proxy = asProxy().withDigest() } }
                    requests.size shouldBe 3
                }
            }
        }

        test("a proxy that wants Digest says how to choose that") {
            challenging("Digest realm=p, nonce=n").serving { client ->
                shouldFail(Kind.PROXY, "withDigest") { client.get("https://origin.test/") { proxy = asProxy() } }
                requests.first().header("User-Agent") shouldStartWith "Berth/"
            }
        }
    })
