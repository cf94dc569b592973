package dev.berth.internal.chain

import dev.berth.HttpClient
import dev.berth.internal.auth.DigestChallenge
import dev.berth.internal.auth.DigestSubject
import dev.berth.internal.auth.challenges
import dev.berth.message.Auth
import dev.berth.message.BasicAuth
import dev.berth.message.BearerAuth
import dev.berth.message.DigestAuth
import dev.berth.message.Headers
import dev.berth.message.HttpException.Kind
import dev.berth.message.Request
import dev.berth.testing.IPV4_LOOPBACK
import dev.berth.testing.JettyRoutes
import dev.berth.testing.ScriptedServer
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.nulls.shouldNotBeNull
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import io.kotest.matchers.string.shouldNotContain
import kotlinx.coroutines.async
import kotlinx.coroutines.awaitAll
import kotlinx.coroutines.channels.Channel
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.launch
import org.eclipse.jetty.security.Constraint
import org.eclipse.jetty.security.HashLoginService
import org.eclipse.jetty.security.SecurityHandler
import org.eclipse.jetty.security.UserStore
import org.eclipse.jetty.security.authentication.DigestAuthenticator
import org.eclipse.jetty.server.Handler
import org.eclipse.jetty.server.Server
import org.eclipse.jetty.util.Callback
import org.eclipse.jetty.util.security.Credential
import java.net.InetSocketAddress
import kotlin.time.Duration.Companion.milliseconds
import org.eclipse.jetty.server.Request as JettyRequest
import org.eclipse.jetty.server.Response as JettyResponse

class AuthSpec :
    FunSpec({
        fun echoing() = ScriptedServer.answering { respond(200, it.header("Authorization") ?: "none") }

        /** Takes only the token `fresh`, which /token gives out. */
        fun guarded() = ScriptedServer.answering {
            val shown = it.header("Authorization")
            when {
                it.target == "/token" -> respond(200, if (shown == null) "fresh\n" else "leaked")
                shown == "Bearer fresh" -> respond(200, it.text)
                else -> respond(401, "denied", "WWW-Authenticate: Bearer")
            }
        }

        test("Basic is sent at once, in UTF-8, from a setting or the URL, unless the caller sets the header") {
            echoing().serving { client ->
                client.get(url()) { auth(BasicAuth("test", "123£")) }.text() shouldBe "Basic dGVzdDoxMjPCow=="
                val withUser = "http://test:123%C2%A3@127.0.0.1:$port/"
                client.get(withUser).text() shouldBe "Basic dGVzdDoxMjPCow=="
                client.get(withUser) { header("Authorization", "mine") }.text() shouldBe "mine"
                client.get(withUser) { removeHeader("Authorization") }.text() shouldBe "none"
            }
            shouldThrow<IllegalArgumentException> { BasicAuth("a:b", "") }.message shouldContain "colon"
            shouldThrow<IllegalArgumentException> { BearerAuth("secret\r\nX: 1") }.message shouldNotContain "secret"
        }

        test("credentials go to their own origin only, on every hop") {
            echoing().use { other ->
                ScriptedServer.answering { respond(302, "", "Location: ${other.url()}") }.serving { parent ->
                    parent.get(url()) { auth(BearerAuth("a")) }.text() shouldBe "none"
                    parent.get("http://me:pw@127.0.0.1:$port/").text() shouldBe "none"
                    parent.get(url()) { header("X-Auth-Token", "t") }
                    other.requests.last().header("X-Auth-Token") shouldBe null
                    val client = parent.derive { auth(other.url(), BearerAuth("b")) }
                    client.get(url()) { auth(BearerAuth("a")) }.text() shouldBe "Bearer b"
                    requests.last().header("Authorization") shouldBe "Bearer a"
                    client.get(other.url(host = "localhost")).text() shouldBe "none"
                }
            }
        }

        test("many 401s fetch one token, through the same client and its only slot") {
            for (initial in listOf("stale", null)) {
                guarded().serving({ slotsPerHost = 1 }) { parent ->
                    lateinit var client: HttpClient
                    client = parent.derive { auth(url(), BearerAuth(initial) { client.get(url("/token")).text() }) }
                    coroutineScope {
                        List(50) { async { client.post(url()) { body("$it") }.text() } }.awaitAll()
                    } shouldBe
                        List(50) { "$it" }
                    requests.count { it.target == "/token" } shouldBe 1
                }
            }
        }

        test("token sources may need each other") {
            echoing().serving { client ->
                lateinit var second: Auth
                val first = BearerAuth { "first-" + client.get(url()) { auth(second) }.text().substringAfter(' ') }
                second = BearerAuth { "second-" + client.get(url()) { auth(first) }.text() }
                client.get(url()) { auth(first) }.text() shouldBe "Bearer first-second-none"
            }
        }

        test("a stepwise call fetches its token before it takes its slot") {
            guarded().serving({ slotsPerHost = 1 }) { client ->
                val request = Request(url()) { auth(BearerAuth { client.get(url("/token")).text() }) }
                client.connect(request).use { it.readHeaders().status } shouldBe 200
            }
        }

        test("a new token that is refused too gives the 401; a one-shot body gives it at once, but renews the token") {
            guarded().serving { client ->
                client.get(url()) { auth(BearerAuth("stale") { "wrong" }) }.history.map { it.status } shouldBe
                    listOf(401)
                val renewing = client.derive { auth(url(), BearerAuth("stale") { "fresh" }) }
                List(2) { renewing.post(url()) { writeBody { it.write("x") } }.status } shouldBe listOf(401, 200)
            }
        }

        test("a fetch that fails, or outlasts a call, spoils nothing for the next call") {
            val tokens = Channel<String>()
            guarded().serving { parent ->
                val client = parent.derive { auth(url(), BearerAuth { tokens.receive().ifEmpty { error("offline") } }) }
                coroutineScope {
                    launch { tokens.send("") }
                    shouldFail(Kind.AUTH, "offline") { client.get(url()) }
                }
                shouldFail(Kind.TIMEOUT) { client.get(url()) { timeout = 50.milliseconds } }
                tokens.send("fresh")
                client.get(url()).status shouldBe 200
            }
        }

        test("Digest gives the answers of RFC 7616 §3.9.1") {
            val request = DigestSubject("GET", "/dir/index.html")
            mapOf(
                "MD5" to "8ca523f5e9506fed4657c9700eebdbec",
                "SHA-256" to "753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1",
            ).forEach { (algorithm, expected) ->
                val header =
                    "Negotiate abc==, Basic realm=\"a, b\", Digest realm=\"http-auth@example.org\", " +
                        "qop=\"auth, auth-int\", algorithm = $algorithm, " +
                        "nonce=\"7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v\", opaque=\"a\\\"b\""
                val challenges = Headers.Builder().add("WWW-Authenticate", header).build().challenges()
                challenges.map { it.scheme } shouldBe listOf("negotiate", "basic", "digest")
                val credentials = DigestChallenge.firstOf(challenges, request).shouldNotBeNull()
                    .answer(request, "Mufasa", "Circle of Life", "f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ")
                credentials.header shouldContain "response=\"$expected\""
                credentials.header shouldContain "opaque=\"a\\\"b\""
            }
        }

        test("Digest reuses its challenge with a rising count, follows a stale nonce, and gives up on a refusal") {
            ScriptedServer.answering {
                val shown = it.header("Authorization").orEmpty()
                val challenge = "WWW-Authenticate: Digest realm=\"r\", qop=auth, algorithm=SHA-512-256-sess, nonce="
                when {
                    shown.isEmpty() || it.target == "/denied" -> respond(401, "", "${challenge}one")
                    "nc=00000003" in shown -> respond(401, "", "${challenge}two, stale=true")
                    else -> respond(200, shown.substringAfter("nonce=\"").take(3) + shown.substringAfter("nc=").take(8))
                }
            }.serving { parent ->
                val client = parent.derive { auth(url(), DigestAuth("Jäsøn", "pw")) }
                List(3) { client.get(url()).text() } shouldBe listOf("one00000001", "one00000002", "two00000001")
                requests.last().header("Authorization") shouldContain "username=\"J\u00C3\u00A4s\u00C3\u00B8n\""
                client.get(url("/denied")).run { status to history.size } shouldBe (401 to 1)
            }
        }

        test("Jetty accepts our Digest") {
            val users = UserStore().apply { addUser("me", Credential.getCredential("pw"), arrayOf("user")) }
            val security = SecurityHandler.PathMapped().apply {
                put("/*", Constraint.ANY_USER)
                authenticator = DigestAuthenticator()
                loginService = HashLoginService("realm").apply { setUserStore(users) }
                handler = object : Handler.Abstract() {
                    override fun handle(request: JettyRequest, response: JettyResponse, callback: Callback) =
                        JettyRoutes.handle(request, response, callback)
                }
            }
            val server = Server(InetSocketAddress(IPV4_LOOPBACK, 0)).apply { handler = security }.apply(Server::start)
            AutoCloseable(server::stop).serving { client ->
                val url = "http://127.0.0.1:${server.uri.port}/echo?a=b"
                val right = DigestAuth("me", "pw")
                repeat(3) { client.post(url) { auth(right).also { body("x") } }.text() shouldBe "x" }
                client.get(url) { auth(DigestAuth("me", "wrong")) }.status shouldBe 401
            }
        }
    })
