// Pumps the cuff up, lets it down slowly, and prints "cuff,pulse" in mmHg for the serial plotter.

const int CUFF = A3;   // MPX5050GP
const int PULSE = A4;  // the same signal, band-passed and amplified
const int PUMP = 7;    // relay module: LOW switches it on
const int VALVE = 6;   // open without current

bool pumping = true;

void setup() {
  Serial.begin(9600);
  pinMode(PUMP, OUTPUT);
  digitalWrite(PUMP, LOW);
  analogWrite(VALVE, 255);
}

void loop() {
  float cuff = (analogRead(CUFF) * 5.0 / 1024 - 0.2) / 0.012;
  float pulse = (analogRead(PULSE) * 5.0 / 1024 - 1.5) / 0.4;

  if (pumping && cuff > 160) {
    pumping = false;
    digitalWrite(PUMP, HIGH);
    analogWrite(VALVE, 190);
  }
  if (!pumping && cuff < 50) {
    analogWrite(VALVE, 0);
  }

  Serial.print(cuff, 1);
  Serial.print(",");
  Serial.println(pulse, 2);
  delay(20);
}
