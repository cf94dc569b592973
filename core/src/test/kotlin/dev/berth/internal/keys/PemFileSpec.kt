package dev.berth.internal.keys

import dev.berth.testing.TestCa
import dev.berth.testing.pem
import dev.berth.transport.TlsSettings
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempfile
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo
import java.nio.file.Path

class PemFileSpec :
    FunSpec({
        val identity = TestCa.DEFAULT.localhost
        val bundle = "subject=Berth é\n${identity.certificatePem}\n\n${TestCa.DEFAULT.certificatePem}${identity.keyPem}"

        test("a file reads the same however an editor saved it") {
            for (charset in listOf(Charsets.UTF_8, Charsets.UTF_16LE, Charsets.UTF_16BE)) {
                for (text in listOf(bundle, "\uFEFF" + bundle.replace("\n", " \r\n"))) {
                    val file = tempfile().apply { writeText(text, charset) }.toPath()
                    val settings = TlsSettings().apply {
                        trust(file)
                        clientCertificate(file)
                    }
                    settings.roots shouldBe listOf(identity.certificate, TestCa.DEFAULT.certificate)
                    settings.identity?.key shouldBe identity.key
                }
            }
        }

        test("OpenSSL's older key form is read") {
            val bare = PrivateKeyInfo.getInstance(identity.key.encoded).parsePrivateKey().toASN1Primitive().encoded
            PemFile(pem("EC PRIVATE KEY", bare), "").privateKey().asKindOf(identity.certificate.publicKey) shouldBe
                identity.key
        }

        test("a block without an end does not swallow the ones after it") {
            val text = "-----BEGIN A-----\n".repeat(3) + identity.certificatePem + pem("A", ByteArray(9))
            PemFile(text, "").certificates() shouldBe listOf(identity.certificate)
        }

        test("bad input names its cause") {
            fun complaint(use: TlsSettings.() -> Unit) =
                shouldThrow<IllegalArgumentException> { TlsSettings().use() }.message
            complaint { trustPem("nothing") } shouldContain "no PEM certificate"
            complaint { trustPem(identity.certificatePem + identity.certificatePem.take(99)) } shouldContain
                "no END line"
            complaint { trustPem(pem("CERTIFICATE", ByteArray(9))) } shouldContain "no valid certificate"
            complaint { trust(Path.of("absent.pem")) } shouldContain "absent.pem"
            complaint { clientCertificatePem(identity.certificatePem) } shouldContain "no PEM private key"
            complaint {
                clientCertificatePem(identity.certificatePem, pem("OPENSSH PRIVATE KEY", ByteArray(9)))
            } shouldContain
                "ssh-keygen"
        }
    })
