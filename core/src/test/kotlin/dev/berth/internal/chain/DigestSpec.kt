package dev.berth.internal.chain

import dev.berth.HttpClient
import dev.berth.event.CallEvent
import dev.berth.event.CallListener
import dev.berth.message.DigestAuth
import dev.berth.testing.Peer
import dev.berth.testing.ReceivedRequest
import dev.berth.testing.ScriptedServer
import dev.berth.testing.parsers.octets
import dev.berth.testing.serving
import io.kotest.assertions.withClue
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.runBlocking
import java.security.MessageDigest

private fun ReceivedRequest.shown(name: String): String? =
    Regex("\\b$name=\"?([^\",]*)").find(header("Authorization").orEmpty())?.groupValues?.get(1)

private fun Peer.challenge(parameters: String) = respond(401, "", "WWW-Authenticate: Digest $parameters")

private suspend fun ScriptedServer.withDigest(test: suspend ScriptedServer.(HttpClient) -> Unit) =
    serving({ auth(url(), DigestAuth("me", "e\u0301")) }) { test(it) }

private fun md5(octets: String) =
    MessageDigest.getInstance("MD5").digest(octets.toByteArray(Charsets.ISO_8859_1)).toHexString()

class DigestSpec :
    FunSpec({
        test("a call answers its own challenge, though another call has met a later one") {
            ScriptedServer.answering {
                val realm = it.target.drop(1)
                if (it.shown("realm") == realm) respond(200, realm) else challenge("realm=$realm, nonce=n")
            }.withDigest { client ->
                val meddling = client.derive {
                    listeners += CallListener { event ->
                        if (event.type == CallEvent.Type.AUTHENTICATING) runBlocking { client.get(url("/b")) }
                    }
                }
                meddling.get(url("/a")).text() shouldBe "a"
                requests.map { it.target } shouldBe listOf("/a", "/b", "/b", "/a")
            }
        }

        test("the next nonce is used without a challenge, and a nonce that comes again keeps its count") {
            ScriptedServer.answering {
                when (it.shown("nonce")) {
                    null -> challenge("nonce=one, qop=auth, stale=true")
                    "one" -> respond(200, "", "Authentication-Info: qop=auth, nextnonce=\"two\"")
                    else -> if (it.shown("nc") == "00000001") challenge("nonce=two, qop=auth") else respond()
                }
            }.withDigest { client ->
                repeat(2) { client.get(url()).status shouldBe 200 }
                requests.drop(1).map { "${it.shown("nonce")} ${it.shown("nc")}" } shouldBe
                    listOf("one 00000001", "two 00000001", "two 00000002")
            }
        }

        test("challenges are read as devices write them") {
            val qops = mapOf(
                "realm=\"my cam\" qop=\"auth\" nonce=\"n\"" to "auth",
                "realm=my cam nonce=n qop=auth" to "auth",
                "qop=auth-int,auth, realm=\"my cam\";nonce=\"n\"" to "auth",
                "realm=\"my cam\",nonce=n,qop=\"AUTH-INT Auth\",algorithm=\"\"" to "auth",
                "realm=\"my cam\", nonce=n, qop=\"\"" to null,
                "realm=\"my cam\", nonce=n, qop=\"token\"" to null,
            )
            for ((parameters, qop) in qops) {
                ScriptedServer.answering { challenge(parameters) }.withDigest { client ->
                    client.get(url())
                    val answer = requests.last()
                    withClue(parameters) {
                        listOf("realm", "nonce", "qop").map(answer::shown) shouldBe listOf("my cam", "n", qop)
                        answer.shown("cnonce")?.length shouldBe qop?.let { 32 }
                    }
                }
            }
        }

        test("a streamed body is never signed as if it were empty") {
            ScriptedServer.answering { if (it.shown("qop") == null) challenge("nonce=n, qop=auth-int") else respond() }
                .withDigest { client ->
                    client.get(url()).status shouldBe 200
                    client.put(url()) { writeBody(replayable = true) { it.write("x") } }.status shouldBe 401
                    requests.map { it.shown("qop") } shouldBe listOf(null, "auth-int", null)
                }
        }

        test("the realm is hashed as its bytes, and the password in NFC where the server asks for UTF-8") {
            ScriptedServer.answering { challenge("realm=\"\u00E9\", nonce=n, charset=UTF-8") }.withDigest { client ->
                client.get(url())
                requests.last().shown("realm") shouldBe "\u00E9"
                requests.last().shown("response") shouldBe md5("${md5("me:\u00E9:\u00C3\u00A9")}:n:${md5("GET:/")}")
            }
        }
    })
