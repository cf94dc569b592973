package dev.berth.internal.chain

import dev.berth.message.HttpException.Kind
import dev.berth.message.Url
import dev.berth.testing.ScriptedServer
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe

private fun redirecting(status: Int, location: String) =
    ScriptedServer.answering { if (it.target == "/") respond(status, "moved", "Location: $location") else respond() }

class RedirectTargetSpec :
    FunSpec({
        test("a redirect that leads nowhere is the response") {
            val cases = listOf(301, 302, 303, 307, 308).map { it to "" } + listOf(307 to " \t", 307 to "#a", 308 to "#")
            for ((status, location) in cases) {
                redirecting(status, location).serving { client ->
                    client.post(url()) { body("once") }.text() shouldBe "moved"
                    requests.size shouldBe 1
                }
            }
        }

        test("a fragment alone is followed where it turns a POST into a GET") {
            ScriptedServer.answering { if (it.method == "POST") respond(303, "", "Location: #done") else respond() }
                .serving { client -> client.post(url()).url.fragment shouldBe "done" }
        }

        test("a redirect never sends a POST to a URL that has had it, unless it is safe to repeat") {
            for ((status, location) in listOf(307 to "/", 308 to "/#again", 307 to "./a/..")) {
                redirecting(status, location).serving { client ->
                    shouldFail(Kind.TOO_MANY_REDIRECTS, "safeToRepeat") { client.post(url()) { body("once") } }
                    requests.size shouldBe 1
                }
            }
            ScriptedServer.answering {
                respond(307, "", "Location: ${if (it.target == "/") "/other" else "/"}")
            }.serving { client ->
                shouldFail(Kind.TOO_MANY_REDIRECTS, "circle") { client.post(url()) { body("once") } }
                requests.map { it.target } shouldBe listOf("/", "/other")
                shouldFail(Kind.TOO_MANY_REDIRECTS, "maxRedirects") { client.post(url()) { safeToRepeat = true } }
            }
        }

        test("what RFC 3986 allows in a Location goes out as it came") {
            val target = "/a!$&'()*+,;=:@-._~%7e?b=!$&'()*+,;=:@/?-._~%7e%27"
            redirecting(302, target).serving { client ->
                client.get(url())
                requests.last().target shouldBe target
            }
        }

        test("a path that is sent as it is keeps its dots through a redirect") {
            ScriptedServer.answering {
                if (it.target.startsWith("/old")) respond(307, "", "Location: /new/a/../b") else respond()
            }.serving { client ->
                client.get(Url(url()).newBuilder().pathAsIs("/old/a/../b c?").build())
                client.get(url("/old"))
                requests.map { it.target } shouldBe listOf("/old/a/../b%20c%3F", "/new/a/../b", "/old", "/new/b")
            }
        }

        test("a server cannot choose an IPv6 zone") {
            redirecting(302, "http://[::1%25lo]:1/").serving { shouldFail(Kind.REDIRECT, "zone") { it.get(url()) } }
        }
    })
