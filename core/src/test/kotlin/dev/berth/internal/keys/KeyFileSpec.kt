package dev.berth.internal.keys

import dev.berth.testing.TestCa
import dev.berth.transport.TlsSettings
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.assertions.withClue
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempfile
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import java.nio.file.Files
import java.nio.file.Path

private const val PASSWORD = "secret"

/** One of the files that `make.sh` has made with OpenSSL and keytool. */
internal fun keyFile(name: String): Path = Path.of(checkNotNull(KeyFileSpec::class.java.getResource(name)).toURI())

private fun rootsOf(configure: TlsSettings.() -> Unit) =
    TlsSettings().apply(configure).roots.map { it.subjectX500Principal.name }

private fun chainOf(configure: TlsSettings.() -> Unit) =
    TlsSettings().apply(configure).identity?.chain?.map { it.subjectX500Principal.name }

private fun complaint(configure: TlsSettings.() -> Unit) =
    shouldThrow<IllegalArgumentException> { TlsSettings().configure() }.message.orEmpty()

class KeyFileSpec :
    FunSpec({
        test("roots load from every form, whatever the file is called") {
            for (name in listOf("root.pem", "root.der", "root-trusted.pem", "root.p7b", "root-p7b.pem", "root.jks")) {
                val renamed = tempfile(suffix = ".crt").apply { writeBytes(Files.readAllBytes(keyFile(name))) }
                withClue(name) { rootsOf { trust(renamed.toPath()) } shouldBe listOf("CN=root") }
            }
            for (name in listOf("root.p12", "root.jks", "root-openssl.p12", "root-legacy.p12")) {
                withClue(name) { rootsOf { trust(keyFile(name), PASSWORD) } shouldBe listOf("CN=root") }
            }
        }

        test("an identity loads from one file") {
            for (name in listOf("ec.p12", "ec-legacy.p12", "ec.jks", "ec-bags.pem")) {
                withClue(name) {
                    chainOf { clientCertificate(keyFile(name), PASSWORD) } shouldBe listOf("CN=ec", "CN=root")
                }
            }
            chainOf { clientCertificate(keyFile("ec-open.p12")) } shouldBe listOf("CN=ec", "CN=root")
        }

        test("a key loads from every form, and a password that it does not need does no harm") {
            val names = listOf("ec.key", "ec-older.der", "ec-pkcs8.der", "rsa.key", "rsa-older.der", "ed.key") +
                listOf("ec-aes.key", "ec-aes.der", "ec-des.key", "ec-pbe.key", "ec-older-des.key", "rsa-older-aes.key")
            for (name in names) {
                val owner = name.takeWhile(Char::isLetter)
                withClue(name) {
                    chainOf { clientCertificate(keyFile("$owner.pem"), keyFile(name), PASSWORD) } shouldBe
                        listOf("CN=$owner")
                }
            }
            chainOf { clientCertificate(keyFile("ec.der"), keyFile("ec-unicode.key"), "geheimß") } shouldBe
                listOf("CN=ec")
        }

        test("a chain is put in order") {
            val text = listOf("root.pem", "ec.key", "ec.pem").joinToString("") { Files.readString(keyFile(it)) }
            chainOf { clientCertificatePem(text) } shouldBe listOf("CN=ec", "CN=root")
        }

        test("a key that belongs to another certificate is refused") {
            val stranger = TestCa.DEFAULT.issueClient("stranger").keyFile
            for (key in listOf(stranger, keyFile("rsa.key"), keyFile("rsa-older.der"), keyFile("ed.key"))) {
                complaint { clientCertificate(keyFile("ec.pem"), key) } shouldContain "does not match"
            }
            complaint { clientCertificate(keyFile("root.pem"), keyFile("ec-older.der")) } shouldContain "does not match"
        }

        test("a wrong or missing password says so, and is not shown") {
            val names = listOf("ec.p12", "ec-legacy.p12", "ec.jks", "ec-aes.key", "ec-aes.der", "ec-pbe.key")
            for (key in (names + "ec-older-des.key").map(::keyFile)) {
                complaint { clientCertificate(keyFile("ec.pem"), key, "guess") } shouldBe "Wrong password for $key"
                complaint { clientCertificate(keyFile("ec.pem"), key) } shouldContain "needs its password"
            }
            complaint { trust(keyFile("root.jks"), "guess") } shouldContain "Wrong password"
            complaint { trust(keyFile("root.p12")) } shouldContain "needs its password"
        }

        test("what cannot be read names the command that converts it") {
            complaint { clientCertificate(keyFile("ec.pem"), keyFile("ec-scrypt.key"), PASSWORD) } shouldContain
                "openssl pkcs8"
            complaint { clientCertificate(keyFile("two-keys.jks"), PASSWORD) } shouldContain "keytool -importkeystore"
            complaint { clientCertificate(keyFile("ec-two-passwords.jks"), PASSWORD) } shouldContain "-keypasswd"
            complaint { trust(tempfile().apply { writeText("MIIB") }.toPath()) } shouldContain "openssl base64"
            val cut = tempfile().apply { writeBytes(Files.readAllBytes(keyFile("ec.p12")).copyOf(300)) }
            complaint { trust(cut.toPath(), PASSWORD) } shouldContain "openssl pkcs12"
            complaint { clientCertificate(keyFile("root.p12"), PASSWORD) } shouldContain "no private key"
        }
    })
