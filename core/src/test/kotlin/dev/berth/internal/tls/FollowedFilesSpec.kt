package dev.berth.internal.tls

import dev.berth.HttpClient
import dev.berth.event.CallEvent
import dev.berth.message.HttpException.Kind
import dev.berth.testing.EventLog
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import dev.berth.testing.TestCa
import dev.berth.testing.shouldFail
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempdir
import io.kotest.matchers.shouldBe
import java.nio.file.Files
import java.nio.file.StandardCopyOption
import kotlin.io.path.createDirectory
import kotlin.io.path.writeText

class FollowedFilesSpec :
    FunSpec({
        test("new connections use what a symbolic link now leads to, and a half-written pair keeps the old") {
            val folder = tempdir().toPath()
            fun publish(version: String, chain: String, key: String, roots: TestCa = TestCa.DEFAULT) {
                val files = mapOf("tls.crt" to chain, "tls.key" to key, "ca.crt" to roots.certificatePem)
                val home = folder.resolve(version).createDirectory()
                files.forEach { (name, text) -> home.resolve(name).writeText(text) }
                val link = Files.createSymbolicLink(folder.resolve("next"), home)
                Files.move(link, folder.resolve("data"), StandardCopyOption.ATOMIC_MOVE)
            }
            val (ann, bob) = listOf("ann", "bob").map(TestCa.DEFAULT::issueClient)
            publish("1", ann.certificatePem, ann.keyPem)
            val log = EventLog()
            ScriptedServer.answering(ServerTls(clientCa = TestCa.DEFAULT)) { respond() }.use { server ->
                HttpClient {
                    freshConnection = true
                    listeners += log
                    tls {
                        trust(folder.resolve("data/ca.crt"))
                        clientCertificate(folder.resolve("data/tls.crt"), folder.resolve("data/tls.key"))
                        followFiles = true
                    }
                }.use { client ->
                    suspend fun shown() = client.get(server.url()).transfer.connection?.tls?.clientCertificates
                        ?.first()?.subjectX500Principal?.name
                    shown() shouldBe "CN=ann"
                    publish("2", bob.certificatePem, ann.keyPem)
                    repeat(2) { shown() shouldBe "CN=ann" }
                    publish("3", bob.certificatePem, bob.keyPem.take(80))
                    shown() shouldBe "CN=ann"
                    publish("4", bob.certificatePem, bob.keyPem)
                    shown() shouldBe "CN=bob"
                    publish("5", bob.certificatePem, bob.keyPem, roots = TestCa())
                    shouldFail(Kind.CERTIFICATE) { shown() }
                }
            }
            log.types.filter { "RELOAD" in it.name } shouldBe
                List(2) { CallEvent.Type.RELOAD_FAILED } + List(2) { CallEvent.Type.TLS_FILES_RELOADED }
        }
    })
