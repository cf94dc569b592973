package harbour;

import org.springframework.boot.autoconfigure.SpringBootApplication;

/** A Spring Boot application with no code for Berth. */
@SpringBootApplication
public class Application {}
