package dev.berth

import com.tngtech.archunit.core.domain.JavaClass
import com.tngtech.archunit.core.importer.ClassFileImporter
import com.tngtech.archunit.core.importer.ImportOption
import com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.collections.shouldBeEmpty

private const val ROOT = "dev.berth"

/** The packages of core, top to bottom. The empty name is `dev.berth` itself. */
private val ROWS = listOf(
    setOf("download", "sse", "websocket", "wire"),
    setOf(""),
    setOf("chain"),
    setOf("engine"),
    setOf("pool"),
    setOf("http1", "http2"),
    setOf("transport"),
    setOf("cookie", "coding", "event", "keys"),
    setOf("message"),
    setOf("threads"),
)

private val JavaClass.part: String get() = packageName.removePrefix(ROOT).removePrefix(".").substringBefore('.')
private val JavaClass.row: Int get() = ROWS.indexOfFirst { part in it }

class ArchitectureSpec :
    FunSpec({
        val classes by lazy {
            ClassFileImporter().withImportOption(ImportOption.DoNotIncludeTests()).importPackages(ROOT)
        }

        test("every package has its row") {
            classes.filter { it.row < 0 }.map { it.name }.shouldBeEmpty()
        }

        test("imports point down, never up or along a row") {
            classes.flatMap { it.directDependenciesFromSelf }
                .filter { it.targetClass.packageName.startsWith(ROOT) && it.targetClass.part != it.originClass.part }
                .filter { it.targetClass.row <= it.originClass.row }
                .map { it.description }
                .shouldBeEmpty()
        }

        test("Ktor stays inside the transport") {
            noClasses().that().resideOutsideOfPackage("$ROOT.transport..")
                .should().dependOnClassesThat().resideInAPackage("io.ktor..")
                .check(classes)
        }
    })
