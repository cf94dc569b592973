package dev.berth.cache

import dev.berth.ClientSettings
import dev.berth.HttpClient
import dev.berth.chain.Interceptor
import dev.berth.message.BasicAuth
import dev.berth.message.CacheStatus.HIT
import dev.berth.message.CacheStatus.MISS
import dev.berth.message.CacheStatus.REVALIDATED
import dev.berth.message.HttpException
import dev.berth.message.ProxyChooser
import dev.berth.message.ProxyServer
import dev.berth.mock.MockTransport
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import dev.berth.testing.TestCa
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import dev.berth.transport.AddressFilter
import dev.berth.transport.Connector
import dev.berth.transport.TlsSettings
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempdir
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import io.kotest.matchers.string.shouldNotContain
import java.io.IOException
import java.nio.file.Files
import java.nio.file.attribute.PosixFilePermissions

private val BY_PATH = ScriptedServer.Answer {
    respond(200, "", if (it.target == "/public") "$FRESH, public" else FRESH, "Set-Cookie: new=s3cret")
}

private suspend fun HttpClient.statusWith(url: String, change: ClientSettings.() -> Unit) =
    derive(change).get(url).cacheStatus

class CachePrivacySpec :
    FunSpec({
        withEachStore("what credentials fetched goes only to the same ones, unless it is public", BY_PATH) {
            for (name in listOf("Authorization", "Cookie", "X-Api-Key")) {
                cache.clear()
                val users = listOf("$name: ann", "$name: ann", "$name: bob", "Other: none")
                users.map { get("/", it).cacheStatus } shouldBe listOf(MISS, HIT, MISS, MISS)
                users.map { get("/public", it).cacheStatus } shouldBe listOf(MISS, HIT, HIT, HIT)
            }
            client.statusWith(url) { auth(url, BasicAuth("ann", "pw")) } shouldBe MISS
        }

        withEachStore("credentials that a network interceptor adds count", BY_PATH) {
            val signing = client.derive {
                networkInterceptors += Interceptor { request, chain ->
                    chain.proceed(request.with { header("Authorization", "ann") })
                }
            }
            for (path in listOf("/", "/public")) signing.get(server.url(path))
            listOf(get("/"), get("/public")).map { it.cacheStatus } shouldBe listOf(MISS, HIT)
        }

        withEachStore("a 304 that says public does not publish one user's body", { request ->
            val isAsking = request.header("If-None-Match") != null
            if (isAsking) respond(304, "", "$FRESH, public") else respond(200, "mine", "ETag: \"a\"")
        }) {
            listOf("ann", "ann", "ann", "bob").map { get("/", "Authorization: $it").cacheStatus } shouldBe
                listOf(MISS, REVALIDATED, HIT, MISS)
        }

        withEachStore("a response is not stored for a route that it did not take", BY_PATH) {
            val answers = listOf(null, ProxyServer(server.url(""))).iterator()
            client.statusWith(url) { proxy = ProxyChooser { answers.next() } } shouldBe MISS
            get().cacheStatus shouldBe MISS
        }

        withEachStore("public crosses no session, route or filter", BY_PATH) {
            val public = server.url("/public")
            client.statusWith(public) { sessionKey = "a" } shouldBe MISS
            client.statusWith(public) { sessionKey = "b" } shouldBe MISS
            client.statusWith(public) { connectTo("127.0.0.1", server.port, "localhost", server.port) } shouldBe MISS
            client.statusWith(public) { proxy = ProxyServer(server.url("")) } shouldBe MISS
            client.statusWith(public) { } shouldBe MISS
            client.statusWith(public) { addressFilter = AddressFilter { it.isLoopbackAddress } } shouldBe HIT
            val refused = listOf<ClientSettings.() -> Unit>(
                { addressFilter = AddressFilter.PUBLIC_ONLY },
                { connector = Connector { throw IOException("not there") } },
                { unixSocket = tempdir().toPath().resolve("none.sock") },
                { mockTransport = MockTransport() },
                { tls { pin("127.0.0.1", "sha256/${"A".repeat(43)}=") } },
            )
            for (change in refused) shouldThrow<HttpException> { client.statusWith(public, change) }
        }

        test("after a restart, an entry reaches only a client with the trust and certificate that fetched it") {
            val folder = tempdir().toPath()
            val ca = TestCa.DEFAULT
            val ann = ca.issueClient("ann")
            ScriptedServer.answering(ServerTls(), answer = BY_PATH).use { server ->
                suspend fun status(path: String, change: TlsSettings.() -> Unit) = HttpClient {
                    cache(HttpCache.onDisk(folder, 99_999))
                    tls(change)
                }.use { it.get(server.url(path)).cacheStatus }

                val trusting: TlsSettings.() -> Unit = { trustPem(ca.certificatePem) }
                val asAnn: TlsSettings.() -> Unit = {
                    trusting()
                    clientCertificatePem(ann.certificatePem, ann.keyPem)
                }
                listOf(asAnn, asAnn, trusting).map { status("/", it) } shouldBe listOf(MISS, HIT, MISS)
                listOf(asAnn, trusting).map { status("/public", it) } shouldBe listOf(MISS, HIT)
                status("/public") { insecureSkipVerification = true } shouldBe MISS
                val strangers = listOf<TlsSettings.() -> Unit>(
                    { },
                    { trustPem(TestCa().certificatePem) },
                    { trustManager = TestCa().trustManager },
                    { apply(trusting).pin("127.0.0.1", "sha256/${"A".repeat(43)}=") },
                )
                for (change in strangers) shouldFail(HttpException.Kind.CERTIFICATE) { status("/public", change) }
            }
        }

        test("no secret is on the disk, and the files are their owner's alone") {
            val folder = tempdir().toPath().resolve("cache")
            ScriptedServer.answering { respond(200, "body", FRESH, "Set-Cookie: a=s3cret", "Vary: Cookie, Who") }
                .serving({ cache(HttpCache.onDisk(folder, 99_999)) }) { client ->
                    client.get(url("/s3cret?key=s3cret")) {
                        listOf("Authorization", "Cookie", "Who").forEach { header(it, "s3cret") }
                        sessionKey = "s3cret"
                    }
                }
            val content = filesBelow(folder).joinToString { "$it ${Files.readString(it, Charsets.ISO_8859_1)}" }
            content shouldContain "body"
            content shouldNotContain "s3cret"
            val modes = Files.walk(folder).use { it.toList() }.map { Files.getPosixFilePermissions(it) }
            modes.map(PosixFilePermissions::toString).toSet() shouldBe setOf("rwx------", "rw-------")
        }
    })
